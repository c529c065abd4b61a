import { badInput, type PairwayError, quote } from '@pairway/errors';
import { guessSchema, type Schema } from './columns.ts';
import { possibleHeaders } from './header.ts';
import { badLine, sampleText, type TextFile } from './text-file.ts';

/** The formats that are not tables with a header, each with the pattern of its first lines, the most telling first. */
const FORMATS = {
  geojson: { title: 'GeoJSON', pattern: /^\{[^{]*"type"\s*:\s*"FeatureCollection"/ },
  json: { title: 'one JSON document, not one JSON object a line', pattern: /^(\[\s*\{|[[{]\s*\n)/ },
  xml: { title: 'XML or HTML', pattern: /^<(\?xml|!doctype|html|osm)/i },
  ndjson: { title: 'a file of JSON events', pattern: /^\{|\n\{\s*"/ },
  tntpTrips: { title: 'a TNTP trip table', pattern: /^<TOTAL OD FLOW>|^Origin[ \t]+\d+([ \t]*$|\s+\d+\s*:)/im },
  tntpNetwork: { title: 'a TNTP network', pattern: /^<(NUMBER OF|FIRST THRU|END OF METADATA)|^~\s*init[ _]node/im },
  tntpNodes: { title: 'a TNTP nodes file', pattern: /^(.*\n)?(\d+([ \t]+-?\d[\d.e+-]*){2}[ \t]*;?(\n|$)){2}/i },
};

export type Format = keyof typeof FORMATS;

/** Undefined for a table, and for anything unknown. */
export function detectFormat(file: TextFile): Format | undefined {
  const start = sampleText(file)
    .map(({ text }) => text.trim())
    .join('\n');
  return (Object.keys(FORMATS) as Format[]).find((format) => FORMATS[format].pattern.test(start));
}

/** The error for a file that is not what `wanted` describes, naming what it is where that can be told. */
export function wrongKind(file: TextFile, wanted: Schema): PairwayError {
  const format = detectFormat(file);
  const schemas = possibleHeaders(file).map(({ names }) => guessSchema(names));
  const other = schemas.find((schema) => schema !== undefined && schema !== wanted);
  const found = format === undefined ? other?.title : FORMATS[format].title;
  const need = `${wanted.title} needs the columns ${wanted.expected}`;
  if (found !== undefined) return badInput({ file: file.name }, `this looks like ${found}; ${need}`);
  const [first] = file.sample;
  if ('problem' in first) return badLine(file, first);
  return badInput({ file: file.name, line: first.line }, `${need}, but the file starts with ${quote(first.text)}`);
}
