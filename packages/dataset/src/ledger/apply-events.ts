import type { Receipt } from '@pairway/api';
import { type CheckedEvent, describeUnitsMax, type Layer, MONOIDS, Refusal } from '@pairway/demand';
import { quote } from '@pairway/errors';
import type { Live } from '../root.ts';
import type { Transaction } from '../transaction.ts';
import { appendIntent, Changes } from './log.ts';
import { SeenIds } from './seen-ids.ts';
import { retally, tallyOf, Workbook } from './sheets.ts';

const COUNTS = ['applied', 'duplicates', 'outdated', 'rounded'] as const;

export function emptyReceipt(): Receipt {
  return { applied: 0, duplicates: 0, outdated: 0, rounded: 0, rejected: [] };
}

/** Adds the receipt of a later part of a batch, which begins at `firstIndex`. */
export function addReceipt(total: Receipt, part: Receipt, firstIndex: number): void {
  for (const count of COUNTS) total[count] += part[count];
  for (const { index, reason } of part.rejected) total.rejected.push({ index: firstIndex + index, reason });
}

export function describeOverflow(layer: Layer): string {
  return `the values of layer ${quote(layer.name)} would add up to more than ${describeUnitsMax(layer.decimals)}`;
}

/** One step of the ledger: applies events in order, and logs the net change for the index to follow. */
export async function applyEvents(
  transaction: Transaction,
  { ledger, generation }: Live,
  events: readonly (CheckedEvent | Refusal)[],
  nowMs: number,
): Promise<Receipt> {
  const book = new Workbook(transaction, ledger);
  const seenIds = new SeenIds(transaction, ledger, nowMs, generation.settings.idRetentionMs);
  const ids: string[] = [];
  for (const event of events) {
    if (event instanceof Refusal) continue;
    book.demand(event.layer).want(event.pair);
    if (event.op === 'set') book.setTimes(event.layer).want(event.pair);
    if (event.id !== undefined) ids.push(event.id);
  }
  await Promise.all([book.load(), seenIds.load(ids)]);

  const apply = ({ layer, pair, op, units, timeMs }: CheckedEvent): 'applied' | 'outdated' | Refusal => {
    if (op === 'set' && timeMs < book.setTimes(layer).get(pair)) return 'outdated';
    const demand = book.demand(layer);
    const before = demand.get(pair);
    const after = op === 'set' ? units : MONOIDS[layer.combine].combine(before, units);
    if (!retally(tallyOf(ledger, layer), layer, before, after)) return new Refusal(describeOverflow(layer));
    demand.set(pair, after);
    if (op === 'set') book.setTimes(layer).set(pair, timeMs);
    return 'applied';
  };

  const receipt = emptyReceipt();
  for (const [index, event] of events.entries()) {
    if (event instanceof Refusal) receipt.rejected.push({ index, reason: event.reason });
    else if (event.id !== undefined && seenIds.has(event.id)) receipt.duplicates++;
    else {
      const outcome = apply(event);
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
