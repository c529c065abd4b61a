import { TILE_CELLS } from '../store.ts';

// A tile is a 64-bit mask of the cells that it holds, then their values in order: 32-bit integers if all of them fit,
// else doubles. Its length tells which.
const MASK_BYTES = 8;

const scratch = Buffer.alloc(MASK_BYTES + 8 * TILE_CELLS);

function countBits(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

function valueAt(tile: Buffer, index: number, count: number): number {
  return tile.length === MASK_BYTES + 4 * count
    ? tile.readInt32LE(MASK_BYTES + 4 * index)
    : tile.readDoubleLE(MASK_BYTES + 8 * index);
}

/** NaN for a cell that the tile lacks. */
export function readCell(tile: Buffer, field: number): number {
  const [low, high] = [tile.readInt32LE(0), tile.readInt32LE(4)];
  const word = field < 32 ? low : high;
  if (((word >>> field) & 1) === 0) return Number.NaN;
  const before = countBits(word & ~(-1 << field)) + (field < 32 ? 0 : countBits(low));
  return valueAt(tile, before, countBits(low) + countBits(high));
}

/** Fills `values` with the tile's cells, and NaN for those that it lacks. */
export function decodeTile(tile: Buffer | undefined, values: Float64Array): void {
  values.fill(Number.NaN);
  if (!tile) return;
  const masks = [tile.readInt32LE(0), tile.readInt32LE(4)];
  const count = countBits(masks[0]) + countBits(masks[1]);
  for (let field = 0, index = 0; index < count; field++) {
    if ((masks[field >> 5] >>> field) & 1) values[field] = valueAt(tile, index++, count);
  }
}

/** Undefined for a tile with no cells. The buffer is good until the next call. */
export function encodeTile(values: Float64Array): Buffer | undefined {
  const masks = [0, 0];
  let isNarrow = true;
  for (let field = 0; field < TILE_CELLS; field++) {
    if (Number.isNaN(values[field])) continue;
    masks[field >> 5] |= 1 << field;
    isNarrow &&= (values[field] | 0) === values[field];
  }
  scratch.writeInt32LE(masks[0], 0);
  let end = scratch.writeInt32LE(masks[1], 4);
  for (let field = 0; field < TILE_CELLS; field++) {
    if (!Number.isNaN(values[field]))
      end = isNarrow ? scratch.writeInt32LE(values[field], end) : scratch.writeDoubleLE(values[field], end);
  }
  return end === MASK_BYTES ? undefined : scratch.subarray(0, end);
}
