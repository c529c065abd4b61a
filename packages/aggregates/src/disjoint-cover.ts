import { intList } from '@pairway/arrays';
import { NONE } from '@pairway/network';
import type { Itinerary } from './itinerary.ts';
import { RunTrie } from './run-trie.ts';
import { type RunTable, stopOfToken } from './runs.ts';

/** Visits [start, end) of a route, which are exactly one run. */
export interface Piece {
  start: number;
  end: number;
  run: number;
}

/**
 * Cuts a route into the fewest runs. The stops of a piece are all met for the first time in it or none are, and the
 * same for the last time, so a piece is wholly a row or not one, and wholly a column or not one.
 */
export class DisjointCover {
  readonly #trie: RunTrie;
  /** By the number of visits covered: the fewest pieces that do it, and the last of those. */
  readonly #pieceCount = intList();
  readonly #lastStart = intList();
  readonly #lastRun = intList();

  constructor(table: RunTable) {
    this.#trie = new RunTrie(table);
  }

  cut(itinerary: Itinerary): Piece[] {
    const { length } = itinerary;
    this.#pieceCount.length = this.#lastStart.length = this.#lastRun.length = 0;
    for (let end = 0; end <= length; end++) {
      this.#pieceCount.push(end === 0 ? 0 : length + 1);
      this.#lastStart.push(NONE);
      this.#lastRun.push(NONE);
    }
    const pieceCount = this.#pieceCount.values;
    for (let start = 0; start < length; start++) {
      if (pieceCount[start] + 1 < pieceCount[length]) this.#tryRunsFrom(itinerary, start);
    }
    const pieces: Piece[] = [];
    for (let end = length; end > 0; end = this.#lastStart.values[end]) {
      pieces.push({ start: this.#lastStart.values[end], end, run: this.#lastRun.values[end] });
    }
    return pieces.reverse();
  }

  #tryRunsFrom(itinerary: Itinerary, start: number): void {
    const trie = this.#trie;
    const [tokens, firstVisit, lastVisit] = [
      itinerary.tokens.values,
      itinerary.firstVisit.values,
      itinerary.lastVisit.values,
    ];
    const pieceCount = this.#pieceCount.values;
    const isRow = firstVisit[start] === start;
    let earliestLast = lastVisit[start];
    let latestLast = lastVisit[start];
    for (let node = trie.root(stopOfToken(tokens[start])), end = start + 1; node !== NONE; end++) {
      const run = trie.runAt[node];
      const isWhollyColumnOrNot = latestLast < end || earliestLast >= end;
      if (
        run !== NONE &&
        pieceCount[start] + 1 < pieceCount[end] &&
        isWhollyColumnOrNot &&
        itinerary.keepsPointsWhole(start, end)
      ) {
        pieceCount[end] = pieceCount[start] + 1;
        this.#lastStart.values[end] = start;
        this.#lastRun.values[end] = run;
      }
      if (end === itinerary.length || firstVisit[end] >= start !== isRow) return;
      earliestLast = Math.min(earliestLast, lastVisit[end]);
      latestLast = Math.max(latestLast, lastVisit[end]);
      node = trie.child(node, tokens[end]);
    }
  }
}
