import { countGroups, type Groups, invertGroups, membersOf, range } from '@pairway/arrays';

/** Cells are stored in square tiles of this side. A band is the rows of one line of tiles. */
export const TILE_SIDE = 8;

/**
 * Orders the sets so that each band holds sets with much the same stops. An event then meets few bands, and so few
 * tiles, and fills those that it meets. Largest first, each set draws in those that overlap it most.
 */
export function arrangeInBands(sets: Groups, stopCount: number): Int32Array {
  const setCount = countGroups(sets);
  const sizeOf = (set: number): number => sets.first[set + 1] - sets.first[set];
  const setsOfStop = invertGroups(sets, stopCount);
  const isPlaced = new Uint8Array(setCount);
  const shared = new Int32Array(setCount);
  const order: number[] = [];

  for (const seed of range(setCount).sort((a, b) => sizeOf(b) - sizeOf(a) || a - b)) {
    if (isPlaced[seed]) continue;
    isPlaced[seed] = 1;
    order.push(seed);
    const overlapping: number[] = [];
    for (const stop of membersOf(sets, seed)) {
      for (const set of membersOf(setsOfStop, stop)) if (!isPlaced[set] && shared[set]++ === 0) overlapping.push(set);
    }
    const sharedLessForeign = (set: number): number => 2 * shared[set] - sizeOf(set);
    overlapping.sort((a, b) => sharedLessForeign(b) - sharedLessForeign(a) || a - b);
    for (const set of overlapping) {
      shared[set] = 0;
      if (order.length % TILE_SIDE === 0) continue;
      isPlaced[set] = 1;
      order.push(set);
    }
  }
  return Int32Array.from(order);
}
