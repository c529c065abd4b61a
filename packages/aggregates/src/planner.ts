import { PairwayError } from '@pairway/errors';
import { NONE, type Visits } from '@pairway/network';
import { DisjointCover, type Piece } from './disjoint-cover.ts';
import { Itinerary } from './itinerary.ts';
import type { CellLayout } from './layout.ts';
import type { RunTable } from './runs.ts';

/** A query reads about half the square of this. */
const PIECE_COUNT_MAX = 1000;

/** Turns the stops along routes into the cells whose values combine to the answer. */
export class Planner {
  readonly #setOfRun: Int32Array;
  readonly #layout: CellLayout;
  readonly #itinerary: Itinerary;
  readonly #cover: DisjointCover;

  constructor(table: RunTable, layout: CellLayout) {
    this.#setOfRun = table.setOfRun;
    this.#layout = layout;
    this.#itinerary = new Itinerary(table.stopCount);
    this.#cover = new DisjointCover(table);
  }

  planRoute(visits: Visits): number[] {
    const pieces = this.#cut(visits);
    const { points } = visits;
    const cells: number[] = [];
    for (const [index, from] of pieces.entries()) {
      if (!this.#isRow(from)) continue;
      const inner = this.#layout.innerCell(from.run);
      if (inner !== NONE && this.#isColumn(from)) cells.push(inner);
      for (let later = index + 1; later < pieces.length; later++) {
        const to = pieces[later];
        if (!this.#isColumn(to) || points[to.start] === points[from.start]) continue;
        cells.push(this.#layout.cell(this.#setOfRun[from.run], this.#setOfRun[to.run]));
      }
    }
    return cells;
  }

  planPair(from: Visits, to: Visits): number[] {
    const [rows, columns] = [from, to].map((visits) => this.#cut(visits).filter((piece) => this.#isRow(piece)));
    return rows.flatMap((row) =>
      columns.map((column) => this.#layout.cell(this.#setOfRun[row.run], this.#setOfRun[column.run])),
    );
  }

  #cut(visits: Visits): Piece[] {
    this.#itinerary.load(visits);
    const pieces = this.#cover.cut(this.#itinerary);
    if (pieces.length <= PIECE_COUNT_MAX) return pieces;
    throw new PairwayError(
      'too_large',
      `the route falls into more than ${PIECE_COUNT_MAX} pieces; ask for a shorter one`,
    );
  }

  #isRow({ start }: Piece): boolean {
    return this.#itinerary.firstVisit.values[start] === start;
  }

  #isColumn({ start, end }: Piece): boolean {
    return this.#itinerary.lastVisit.values[start] < end;
  }
}
