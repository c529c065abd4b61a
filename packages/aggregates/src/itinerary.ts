import { intList, Marks } from '@pairway/arrays';
import type { Visits } from '@pairway/network';
import { sharesPoint, tokenAt } from './runs.ts';

/**
 * A route's visits, and for each the first and the last visit to the same stop. A pair counts once: its origin at the
 * first visit, its destination at the last. The arrays are reused from route to route.
 */
export class Itinerary {
  length = 0;
  hasRepeats = false;
  points: Int32Array = new Int32Array();
  readonly tokens = intList();
  readonly firstVisit = intList();
  readonly lastVisit = intList();
  readonly #seen: Marks;
  readonly #firstOfStop: Int32Array;
  readonly #lastOfStop: Int32Array;

  constructor(stopCount: number) {
    this.#seen = new Marks(stopCount);
    this.#firstOfStop = new Int32Array(stopCount);
    this.#lastOfStop = new Int32Array(stopCount);
  }

  load(visits: Visits): void {
    const { stops } = visits;
    this.length = stops.length;
    this.points = visits.points;
    this.hasRepeats = false;
    this.#seen.clear();
    this.tokens.length = this.firstVisit.length = this.lastVisit.length = 0;
    for (let visit = 0; visit < stops.length; visit++) {
      if (this.#seen.add(stops[visit])) this.#firstOfStop[stops[visit]] = visit;
      else this.hasRepeats = true;
      this.#lastOfStop[stops[visit]] = visit;
      this.tokens.push(tokenAt(visits, visit));
    }
    for (let visit = 0; visit < stops.length; visit++) {
      this.firstVisit.push(this.#firstOfStop[stops[visit]]);
      this.lastVisit.push(this.#lastOfStop[stops[visit]]);
    }
  }

  /**
   * Whether visits [start, end) may be one piece as far as points go. A piece that spans points takes all of each,
   * or else it would seem to come strictly before a stop that is reached together with one of its own.
   */
  keepsPointsWhole(start: number, end: number): boolean {
    const tokens = this.tokens.values;
    const cutsPoint = sharesPoint(tokens[start]) || (end < this.length && sharesPoint(tokens[end]));
    return !cutsPoint || this.points[start] === this.points[end - 1];
  }
}
