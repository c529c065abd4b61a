import type { Answer } from '@pairway/api/types';
import { csvLine } from '@pairway/formats/csv';

function download(name: string, type: string, text: string): void {
  const link = document.createElement('a');
  link.href = URL.createObjectURL(new Blob([text], { type }));
  link.download = name;
  link.click();
  URL.revokeObjectURL(link.href);
}

/** The load profile or, for a layer that has none, the largest pairs. */
export function downloadCsv({ profile, pairs = [] }: Answer): void {
  const rows = profile
    ? [
        ['stop_id', 'name', 'boardings', 'alightings', 'load'],
        ...profile.map(({ stop, name = '', boardings, alightings, load }) => [stop, name, boardings, alightings, load]),
      ]
    : [
        ['origin', 'destination', 'value'],
        ...pairs.map(({ origin, destination, value }) => [origin, destination, value]),
      ];
  // Without the byte-order mark, Excel takes the file for a legacy code page.
  download('pairway-route.csv', 'text/csv', `\ufeff${rows.map(csvLine).join('')}`);
}

export function downloadGeoJson({ geometry }: Answer): void {
  download('pairway-route.geojson', 'application/geo+json', JSON.stringify(geometry));
}
