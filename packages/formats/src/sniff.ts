import { peek } from './entries.ts';
import type { Source } from './source.ts';

const SNIFF_BYTES = 2048;

/**
 * How a text file starts, for formats that may be one huge line and so cannot be told by their first lines. Only ASCII
 * is kept, which reads alike in every encoding. Read from the source that comes back: the other may have been a pipe.
 */
export async function sniff(source: Source): Promise<[string, Source]> {
  if (source.kind !== 'text') return ['', source];
  const [bytes, entry] = await peek(source.entry, SNIFF_BYTES);
  const start = bytes.toString('latin1', 0, SNIFF_BYTES).replace(/[^\t\n -~]/g, '');
  return [start.trimStart(), { ...source, entry }];
}

export const isGeoJson = (start: string): boolean => /^\{.*"(FeatureCollection|Feature|features)"/s.test(start);
