import { createHmac, randomBytes } from 'node:crypto';
import { chunksOf } from '@pairway/arrays';
import { type CheckedEvent, type CheckedTap, pairOf, type Refusal } from '@pairway/demand';
import type { Store, Table } from '@pairway/store';
import { type LedgerRecord, requireLive } from '../root.ts';
import { type Transaction, transact } from '../transaction.ts';
import { addTap, forgetTaps, type Tap, type TripChange } from './journeys.ts';

/** A sweep reads every card, so it is not run more often than this. */
const SWEEP_EVERY_MS = 60_000;

const cardTable = (space: string): Table => ({ space, name: 'cards' });
const parseTaps = (text: string | undefined): Tap[] => JSON.parse(text ?? '[]');

/** The recent taps of some cards, read for a transaction to work on. A card is stored under a keyed hash. */
export class Cards {
  readonly #fields = new Map<CheckedTap, string>();
  readonly #taps = new Map<string, Tap[]>();
  readonly #changed = new Set<string>();
  readonly #transaction: Transaction;
  readonly #ledger: LedgerRecord;
  readonly #record: NonNullable<LedgerRecord['cards']>;
  readonly #nowMs: number;
  readonly #limitMs: number;

  constructor(transaction: Transaction, ledger: LedgerRecord, nowMs: number, limitMs: number) {
    this.#transaction = transaction;
    this.#ledger = ledger;
    this.#record = ledger.cards ?? { key: randomBytes(16).toString('base64url'), count: 0, sweptAtMs: nowMs };
    this.#nowMs = nowMs;
    this.#limitMs = limitMs;
  }

  async load(taps: readonly CheckedTap[]): Promise<void> {
    for (const tap of taps) {
      const hash = createHmac('sha256', this.#record.key).update(`${tap.layer.number} ${tap.card}`);
      this.#fields.set(tap, hash.digest('base64url').slice(0, 22));
    }
    const fields = [...new Set(this.#fields.values())];
    const texts = await this.#transaction.read(cardTable(this.#ledger.space), fields);
    for (const [at, field] of fields.entries()) this.#taps.set(field, parseTaps(texts[at]));
  }

  /** Returns the events that the tap comes to. It is recorded unless `admit` refuses those. */
  add(tap: CheckedTap, admit: (trips: CheckedEvent[]) => Refusal | undefined): CheckedEvent[] | Refusal {
    const field = this.#fields.get(tap) as string;
    const earlier = this.#taps.get(field) as Tap[];
    const { taps, changes } = addTap(earlier, [tap.timeMs, tap.stop, tap.isEntry, this.#nowMs], this.#limitMs);
    const trips = changes.map((change) => eventOf(change, tap));
    const refusal = admit(trips);
    if (refusal) return refusal;
    if (earlier.length === 0) this.#record.count++;
    for (const { sign } of changes) this.#ledger.tapTrips += sign;
    this.#taps.set(field, taps);
    this.#changed.add(field);
    return trips;
  }

  save(): void {
    if (this.#changed.size === 0) return;
    this.#ledger.cards = this.#record;
    const puts = [...this.#changed].flatMap((field) => [field, JSON.stringify(this.#taps.get(field))]);
    this.#transaction.write(cardTable(this.#ledger.space), puts);
  }
}

function eventOf({ entry, exit, sign }: TripChange, { layer, units, slicesAt }: CheckedTap): CheckedEvent {
  const [[timeMs, origin], [, destination]] = [entry, exit];
  const pair = pairOf(origin, destination);
  return {
    layer,
    slices: slicesAt(timeMs),
    pair,
    op: 'add',
    units: sign * units,
    wasRounded: false,
    timeMs,
    id: undefined,
  };
}

export function isSweepDue({ cards }: LedgerRecord, nowMs: number, limitMs: number): boolean {
  return cards !== undefined && nowMs - cards.sweptAtMs >= Math.min(SWEEP_EVERY_MS, limitMs);
}

/** Forgets the taps that arrived longer ago than the limit. */
export async function sweepCards(store: Store, space: string, nowMs: number, limitMs: number): Promise<void> {
  const table = cardTable(space);
  const isDue = ([, , , arrivalMs]: Tap): boolean => nowMs - arrivalMs > limitMs;
  const forget = (fields: string[], isLast: boolean): Promise<void> =>
    transact(store, async (transaction) => {
      const { ledger } = requireLive(store, transaction.root);
      if (ledger.space !== space || !ledger.cards) return;
      const [puts, removals]: string[][] = [[], []];
      for (const [at, text] of (await transaction.read(table, fields)).entries()) {
        if (text === undefined) continue;
        const kept = forgetTaps(parseTaps(text), isDue, limitMs);
        if (kept.length > 0) puts.push(fields[at], JSON.stringify(kept));
        else removals.push(fields[at]);
      }
      transaction.write(table, puts, removals);
      ledger.cards.count -= removals.length;
      if (isLast) ledger.cards.sweptAtMs = nowMs;
      if (ledger.cards.count === 0) ledger.cards = undefined;
    });
  for await (const page of store.scan(table)) {
    const due = page.filter(([, text]) => parseTaps(text).some(isDue)).map(([field]) => field);
    for (const fields of chunksOf([...new Set(due)], store.limits.fieldsPerCommit)) await forget(fields, false);
  }
  await forget([], true);
}
