import { badInput } from '@pairway/errors';
import { type Entry, takeBytes } from '../files/entries.ts';
import { LINE_BYTES_MAX, SAMPLE_BYTES } from '../limits.ts';
import type { ReadOptions } from '../options.ts';
import { chooseDecoding } from './encoding.ts';
import type { TextLine } from './lines.ts';

const LINES = /[^\r\n]*(?:\r\n?|\n)|[^\r\n]+/g;
const BEYOND_ASCII = /[\x80-\xff]/;
const DECLARED_CODE_PAGE = /^<\?xml[^>]*encoding=["'](?!utf)([\w-]+)/i;
/** No encoding uses a byte below this inside a character, so text can be cut after one. */
const LEAST_INNER_BYTE = 0x30;

/**
 * The text of an XML or JSON document, which may be one huge line. Each piece is a line with its line end, or a part of
 * one, so that the pieces joined are the whole text.
 */
export async function* readPieces({ name, read }: Entry, options: ReadOptions): AsyncGenerator<TextLine[]> {
  const chunks = read();
  try {
    const sample = await takeBytes(chunks, SAMPLE_BYTES);
    const encoding = sample.toString('latin1').match(DECLARED_CODE_PAGE)?.[1] ?? options.encoding;
    const { narrow, decodeLine } = chooseDecoding(sample, name, { ...options, encoding });
    let line = 1;
    const decode = (bytes: Buffer): TextLine[] =>
      (bytes.toString('latin1').match(LINES) ?? []).map((raw) => {
        const piece = BEYOND_ASCII.test(raw) ? decodeLine(Buffer.from(raw, 'latin1'), line) : { line, text: raw };
        if ('problem' in piece) throw badInput({ file: name, line }, piece.problem);
        if (raw.endsWith('\n') || raw.endsWith('\r')) line++;
        return piece;
      });

    let waiting = narrow(sample);
    for await (const chunk of chunks) {
      const cut = waiting.findLastIndex((byte) => byte < LEAST_INNER_BYTE && byte !== 0x0d) + 1;
      if (waiting.length - cut > LINE_BYTES_MAX) {
        throw badInput({ file: name, line }, `a word is longer than the limit of ${LINE_BYTES_MAX / 2 ** 20} MiB`);
      }
      yield decode(waiting.subarray(0, cut));
      waiting = Buffer.concat([waiting.subarray(cut), narrow(chunk)]);
    }
    yield decode(waiting);
  } finally {
    await chunks.return(undefined);
  }
}
