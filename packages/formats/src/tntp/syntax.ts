import { quote } from '@pairway/errors';
import { checkFinite, parseNumber } from '../tables/numbers.ts';
import { RowError } from '../text/text-file.ts';

const TAG = /^<([^>]*)>(.*)$/s;

/** The `<NAME> value` lines that head a TNTP file. Any may be missing, and unknown ones are ignored. */
export class Metadata<Name extends string> {
  readonly values: Partial<Record<Name, number>> = {};
  readonly #names: readonly Name[];

  constructor(names: readonly Name[]) {
    this.#names = names;
  }

  /** Takes in a trimmed line, and says whether it was a tag, a comment or blank: that is, not data. */
  absorb(text: string): boolean {
    const tag = TAG.exec(text);
    if (tag === null) return text === '' || text.startsWith('~');
    const name = this.#names.find((known) => known === tag[1].trim().toUpperCase());
    const value = tag[2].split('~')[0].trim();
    if (name !== undefined && value !== '') this.values[name] = tntpNumber(value, `<${name}>`);
    return true;
  }
}

/** TNTP is written by programs: the decimal mark is a point, and digits are never grouped. */
export function tntpNumber(text: string, what: string): number {
  if (text.includes(',')) throw new RowError(`the ${what} ${quote(text)} has a comma; TNTP uses a decimal point`);
  return checkFinite(parseNumber(text, 'point'), text, what);
}
