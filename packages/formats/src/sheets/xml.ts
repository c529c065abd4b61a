import { badInput } from '@pairway/errors';
import { type Entry, unreadable } from '../files/entries.ts';

/** A worksheet nests about ten deep. */
const DEPTH_MAX = 100;

/** Tags come without their namespace prefix, which writers choose freely. */
export interface XmlVisitor {
  open?(tag: string, attributes: Record<string, string | undefined>): void;
  /** `text` is what lies between the tag's last child, or its start, and its end. */
  close?(tag: string, text: string): void;
}

/** Visits a part of a workbook, and pauses after each chunk so that the caller can pass on what it has gathered. */
export async function* visitXml({ name, read }: Entry, { open, close }: XmlVisitor): AsyncGenerator<void> {
  const { SaxesParser } = await import('saxes');
  const parser = new SaxesParser();
  const decoder = new TextDecoder();
  const unprefixed = (tag: string): string => tag.slice(tag.indexOf(':') + 1);
  let text = '';
  let depth = 0;
  const gather = (more: string): void => {
    text += more;
  };
  parser.on('text', gather);
  parser.on('cdata', gather);
  parser.on('opentag', (tag) => {
    if (++depth > DEPTH_MAX) throw badInput({ file: name }, `it nests deeper than the limit of ${DEPTH_MAX}`);
    text = '';
    open?.(unprefixed(tag.name), tag.attributes);
  });
  parser.on('closetag', (tag) => {
    depth--;
    close?.(unprefixed(tag.name), text);
    text = '';
  });
  try {
    for await (const chunk of read()) {
      parser.write(decoder.decode(chunk, { stream: true }));
      yield;
    }
    parser.close();
  } catch (error) {
    throw unreadable(name, error);
  }
}

/** Visits a whole part, if the workbook has it. */
export async function readXml(entry: Entry | undefined, visitor: XmlVisitor): Promise<void> {
  if (entry !== undefined) for await (const _pause of visitXml(entry, visitor));
}

/** Joins the runs of a shared or inline string, less the pronunciation that Japanese text carries. */
export class RichText {
  #text = '';
  #isPronunciation = false;

  open(tag: string): void {
    if (tag === 'rPh') this.#isPronunciation = true;
  }

  close(tag: string, text: string): void {
    if (tag === 'rPh') this.#isPronunciation = false;
    if (tag === 't' && !this.#isPronunciation) this.#text += text;
  }

  take(): string {
    const text = this.#text.replace(/_x([\da-f]{4})_/gi, (_, code) => String.fromCharCode(Number.parseInt(code, 16)));
    this.#text = '';
    return text.trim();
  }
}
