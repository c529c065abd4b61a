import { quote } from '@pairway/errors';
import { ID_LENGTH_MAX } from '../limits.ts';
import { RowError } from '../text/text-file.ts';

const VERB = '(tap|touch|check|swipe|tag|gate)?';
const IN = new RegExp(`^(${VERB}(in|on|entry)|i|enter|entrance|board|boarding)$`);
const OUT = new RegExp(`^(${VERB}(out|off|exit)|o|leave|alight|alighting)$`);
/** What a spreadsheet leaves of a long number. Many cards would become one. */
const SHORTENED = /^\d([.,]\d+)?E\+\d+$/i;

export function readDirection(text: string): 'in' | 'out' {
  const word = text.toLowerCase().replace(/[\s_-]/g, '');
  if (IN.test(word)) return 'in';
  if (OUT.test(word)) return 'out';
  // In a row whose cells have slipped, this may be the card.
  const shown = /\d.|.\d/.test(text) ? '' : ` ${quote(text)}`;
  throw new RowError(`the tap${shown} is neither in nor out; write in or out, entry or exit, on or off`);
}

/** Unlike `checkId`, it never shows what it refuses. */
export function checkCard(card: string): string {
  if (card === '') throw new RowError('the card is blank');
  if (card.length > ID_LENGTH_MAX)
    throw new RowError(`the card is longer than the limit of ${ID_LENGTH_MAX} characters`);
  if (SHORTENED.test(card))
    throw new RowError('a spreadsheet has rounded the card number; export the file again with that column as text');
  return card;
}
