import type { Receipt } from '@pairway/api';
import { type CheckedEvent, Refusal } from '@pairway/demand';
import type { Live } from '../root.ts';
import type { Transaction } from '../transaction.ts';
import { appendIntent, Changes } from './log.ts';
import { Posting } from './posting.ts';
import { SeenIds } from './seen-ids.ts';
import { Workbook } from './sheets.ts';

const COUNTS = ['applied', 'duplicates', 'outdated', 'rounded'] as const;

export function emptyReceipt(): Receipt {
  return { applied: 0, duplicates: 0, outdated: 0, rounded: 0, rejected: [] };
}

/** Adds the receipt of a later part of a batch, which begins at `firstIndex`. */
export function addReceipt(total: Receipt, part: Receipt, firstIndex: number): void {
  for (const count of COUNTS) total[count] += part[count];
  for (const { index, reason } of part.rejected) total.rejected.push({ index: firstIndex + index, reason });
}

/** One step of the ledger: applies events in order, and logs the net change for the index to follow. */
export async function applyEvents(
  transaction: Transaction,
  { ledger, generation }: Live,
  events: readonly (CheckedEvent | Refusal)[],
  nowMs: number,
): Promise<Receipt> {
  const book = new Workbook(transaction, ledger);
  const posting = new Posting(book, ledger, nowMs);
  const seenIds = new SeenIds(transaction, ledger, nowMs, generation.settings.idRetentionMs);
  const ids: string[] = [];
  for (const event of events) {
    if (event instanceof Refusal) continue;
    posting.prepare(event);
    if (event.id !== undefined) ids.push(event.id);
  }
  await Promise.all([book.load(), seenIds.load(ids)]);

  const receipt = emptyReceipt();
  for (const [index, event] of events.entries()) {
    if (event instanceof Refusal) receipt.rejected.push({ index, reason: event.reason });
    else if (event.id !== undefined && seenIds.has(event.id)) receipt.duplicates++;
    else {
      const outcome = posting.post(event);
      if (outcome instanceof Refusal) {
        receipt.rejected.push({ index, reason: outcome.reason });
        continue;
      }
      receipt[outcome]++;
      if (outcome === 'applied' && event.wasRounded) receipt.rounded++;
      if (event.id !== undefined) seenIds.add(event.id);
    }
  }

  const changes = new Changes();
  book.save(changes);
  seenIds.save();
  appendIntent(transaction, ledger, changes);
  for (const count of COUNTS) ledger.events[count] += receipt[count];
  ledger.events.rejected += receipt.rejected.length;
  return receipt;
}
