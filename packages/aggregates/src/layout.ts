import { countGroups, type Groups, groupByKey, membersOf } from '@pairway/arrays';
import { NONE } from '@pairway/network';
import { TILE_SIDE } from './bands.ts';
import { type RunTable, sharesPoint } from './runs.ts';

export const TILE_CELLS = TILE_SIDE * TILE_SIDE;

/** Keeps the number of every cell of every layer below 2^53. */
export const SET_COUNT_MAX = 2 ** 23;

/**
 * Gives every aggregate of one layer a number. Cell (row, column) holds the demand from one set's stops to another's.
 * Past the last set's column, a row has one more for the inner total of each of its runs. Numbers run tile by tile.
 */
export class CellLayout {
  readonly bandCount: number;
  readonly tilesPerBand: number;
  readonly cellsPerBand: number;
  readonly cellsPerLayer: number;
  /** The runs of each set that have an inner total, which takes stops at two points or more. */
  readonly innerRuns: Groups;
  readonly #innerColumn: Int32Array;
  readonly #setOfRun: Int32Array;

  constructor({ runs, sets, setOfRun }: RunTable) {
    const setCount = countGroups(sets);
    const spansPoints = (run: number): boolean =>
      membersOf(runs, run).some((token, visit) => visit > 0 && !sharesPoint(token));
    this.innerRuns = groupByKey(
      setOfRun.map((set, run) => (spansPoints(run) ? set : NONE)),
      setCount,
    );
    this.#setOfRun = setOfRun;
    this.#innerColumn = new Int32Array(setOfRun.length).fill(NONE);
    let columnCount = setCount;
    for (const [at, run] of this.innerRuns.items.entries()) {
      this.#innerColumn[run] = setCount + at - this.innerRuns.first[setOfRun[run]];
      columnCount = Math.max(columnCount, this.#innerColumn[run] + 1);
    }
    this.bandCount = Math.ceil(setCount / TILE_SIDE);
    this.tilesPerBand = Math.ceil(columnCount / TILE_SIDE);
    this.cellsPerBand = this.tilesPerBand * TILE_CELLS;
    this.cellsPerLayer = this.bandCount * this.cellsPerBand;
  }

  cell(row: number, column: number): number {
    return bandOf(row) * this.cellsPerBand + rowOffset(row) + columnOffset(column);
  }

  /** `NONE` for a run whose stops are all at one point. */
  innerCell(run: number): number {
    const column = this.#innerColumn[run];
    return column === NONE ? NONE : this.cell(this.#setOfRun[run], column);
  }
}

export const bandOf = (row: number): number => Math.floor(row / TILE_SIDE);

/** A cell's place in its band is the sum of these two. */
export const rowOffset = (row: number): number => (row % TILE_SIDE) * TILE_SIDE;
export const columnOffset = (column: number): number =>
  Math.floor(column / TILE_SIDE) * TILE_CELLS + (column % TILE_SIDE);
