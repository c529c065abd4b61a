import { type Groups, packGroups } from '@pairway/arrays';
import type { Visits } from '@pairway/network';
import { arrangeInBands } from './bands.ts';

/**
 * A run is the sequence of stops along a base path, or a single stop. The index is built on runs, not on roads: a base
 * path with no stop has none, and base paths with the same stops share one.
 */
export interface RunTable {
  stopCount: number;
  /** The tokens of each run; see `tokenAt`. Runs are in lexicographic order. */
  runs: Groups;
  /** Runs with the same stops, in whatever order, share a set. */
  setOfRun: Int32Array;
  /** The stops of each set, ascending. A set's number is its row and its column in the index. */
  sets: Groups;
}

/** A visit's stop, and whether it is reached together with the visit before it. */
export function tokenAt({ stops, points }: Visits, visit: number): number {
  return 2 * stops[visit] + (visit > 0 && points[visit] === points[visit - 1] ? 1 : 0);
}

export const stopOfToken = (token: number): number => token >> 1;
export const sharesPoint = (token: number): boolean => (token & 1) === 1;

/** Numbers distinct sequences in order of first sight. */
class Catalogue {
  readonly sequences: Int32Array[] = [];
  readonly #numberOf = new Map<string, number>();

  add(sequence: Int32Array): number {
    const key = sequence.join();
    const known = this.#numberOf.get(key);
    if (known !== undefined) return known;
    this.#numberOf.set(key, this.sequences.length);
    return this.sequences.push(sequence) - 1;
  }
}

/** `singles` are the stops that have a place. Each is a run of its own, so that any route can be cut into runs. */
export function buildRunTable(stopCount: number, singles: Iterable<number>, basePaths: Iterable<Visits>): RunTable {
  const runs = new Catalogue();
  for (const stop of singles) runs.add(Int32Array.of(2 * stop));
  for (const visits of basePaths) {
    if (visits.stops.length > 1) runs.add(visits.stops.map((_, visit) => tokenAt(visits, visit)));
  }
  const sorted = runs.sequences.toSorted(compareSequences);

  const sets = new Catalogue();
  const setOfRun = Int32Array.from(sorted, (tokens) => sets.add(distinctStops(tokens)));
  const order = arrangeInBands(packGroups(sets.sequences), stopCount);
  const rowOf = new Int32Array(order.length);
  for (const [row, set] of order.entries()) rowOf[set] = row;
  return {
    stopCount,
    runs: packGroups(sorted),
    setOfRun: setOfRun.map((set) => rowOf[set]),
    sets: packGroups(Array.from(order, (set) => sets.sequences[set])),
  };
}

function distinctStops(tokens: Int32Array): Int32Array {
  const stops = tokens.map(stopOfToken).sort();
  return stops.filter((stop, at) => at === 0 || stop !== stops[at - 1]);
}

function compareSequences(a: Int32Array, b: Int32Array): number {
  const shared = Math.min(a.length, b.length);
  for (let at = 0; at < shared; at++) if (a[at] !== b[at]) return a[at] - b[at];
  return a.length - b.length;
}
