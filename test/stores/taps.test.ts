import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { Random } from '@pairway/arrays';
import { backUp, readLive, readStatus } from '@pairway/dataset';
import { parseConfig, UNITS_MAX } from '@pairway/demand';
import { describe, expect, it } from 'vitest';
import { tempFolder } from '../support/index.ts';
import { line, STORE_KINDS, site } from './harness.ts';

const MINUTE_MS = 60_000;
const MONDAY_MS = Date.UTC(2025, 2, 24);
const configOf = (config) => parseConfig(config, { file: 'pairway.json' });

/** Sorts all taps, and looks at each entry's next. */
function pairUp(taps, limitMs) {
  const sorted = taps.toSorted((a, b) => a.card.localeCompare(b.card) || a.time - b.time);
  return sorted.flatMap((entry, at) => {
    const exit = sorted[at + 1];
    const isTrip = entry.tap === 'in' && exit?.tap === 'out' && exit.card === entry.card;
    return isTrip && exit.time - entry.time <= limitMs
      ? [{ pair: `${entry.stop} ${exit.stop}`, time: entry.time }]
      : [];
  });
}

function tally(trips) {
  const counts = new Map();
  for (const { pair } of trips) counts.set(pair, (counts.get(pair) ?? 0) + 1);
  return counts;
}

describe.each(STORE_KINDS)('%s store', (kind) => {
  it.each([1, 2, 3])('makes the same trips in whatever order taps arrive, across restarts (seed %i)', async (seed) => {
    const random = new Random(seed);
    const place = site(kind);
    const config = configOf({ tapLimit: '40m', layers: { early: { of: 'trips', hours: '00:00-05:00' } } });
    await place.build({ ...line(), config });
    const taps = Array.from({ length: 600 }, (_, minute) => ({
      id: minute,
      card: `card ${random.below(20)}`,
      stop: 'ABCD'[random.below(4)],
      tap: random.below(2) ? 'in' : 'out',
      time: MONDAY_MS + minute * MINUTE_MS,
    }));
    const shuffled = Array.from(random.permutation(taps.length), (at) => taps[at]);
    for (let at = 0; at < shuffled.length; at += 100)
      await (await place.open()).writer.apply([...shuffled.slice(at, at + 100), shuffled[at], shuffled[0]]);

    const { dataset, table } = await place.open();
    const trips = pairUp(taps, 40 * MINUTE_MS);
    expect(trips.length).toBeGreaterThan(50);
    expect(await table()).toEqual(tally(trips));
    expect(await table('early')).toEqual(tally(trips.filter(({ time }) => time < MONDAY_MS + 300 * MINUTE_MS)));
    expect(await readStatus(dataset)).toMatchObject({
      events: { applied: 600, taps: 600, duplicates: 12 },
      taps: { trips: trips.length, unmatched: 600 - 2 * trips.length },
    });
  });

  it('keeps a card only under a hash, out of backups, and no longer than the limit', async () => {
    const place = site(kind);
    await place.build({ ...line(), config: configOf({ tapLimit: '1h' }) });
    let nowMs = MONDAY_MS;
    const { dataset, writer, demand } = await place.open(() => nowMs);
    const held = async () => {
      const { ledger } = await readLive(dataset.store);
      const entries = [];
      for await (const page of dataset.store.scan({ space: ledger.space, name: 'cards' })) entries.push(...page);
      return { entries, key: ledger.cards?.key };
    };
    await writer.apply([{ card: '4929123456789012', stop: 'A', tap: 'in' }]);
    const { entries, key } = await held();
    expect(entries).toHaveLength(1);
    expect(JSON.stringify(entries)).not.toContain('4929123456789012');

    const file = `${tempFolder()}/backup`;
    await backUp(dataset.store, file);
    const saved = gunzipSync(readFileSync(file)).toString();
    for (const secret of [key, entries[0][0]]) expect(saved).not.toContain(secret);

    nowMs += 59 * MINUTE_MS;
    await writer.apply([{ card: 'other', stop: 'A', tap: 'in' }]);
    expect((await held()).entries).toHaveLength(2);
    nowMs += 2 * MINUTE_MS;
    await writer.apply([{ card: 'other', stop: 'C', tap: 'out' }]);
    expect((await held()).entries).toHaveLength(1);
    nowMs += 59 * MINUTE_MS;
    await writer.indexer.settle();
    expect(await held()).toEqual({ entries: [], key: undefined });
    expect(await demand(['A', 'D'])).toBe(1);
  });

  it('rejects a tap whole, and says why', async () => {
    const place = site(kind);
    await place.build({ ...line(), config: configOf({ layers: { trips: { decimals: 0 }, top: { combine: 'max' } } }) });
    const { writer, demand } = await place.open();
    const [entry, exit] = [
      { card: 1, stop: 'A', tap: 'in' },
      { card: 1, stop: 'B', tap: 'out' },
    ];
    const fill = (value) => ({ origin: 'C', destination: 'D', value });
    await writer.apply([fill(UNITS_MAX), entry]);
    const { rejected } = await writer.apply([exit, { ...exit, tap: 'up' }, { ...exit, layer: 'top' }, { card: 1 }]);
    expect(rejected.map(({ reason }) => reason)).toEqual([
      expect.stringContaining('would add up to more than'),
      'tap must be "in" or "out"',
      'layer "top" keeps a max, and only sums take taps',
      'stop is missing',
    ]);
    await writer.apply([fill(-1)]);
    expect(await writer.apply([fill(1), exit])).toMatchObject({ taps: 1, rejected: [{ index: 0 }] });
    expect(await demand(['A', 'B'])).toBe(1);
  });
});
