import { intList, Marks } from '@pairway/arrays';

/** Where one walk first and last reaches each stop, which settles the pairs that it serves. Reused from walk to walk. */
export class Reach {
  /** Each once. */
  readonly stops = intList();
  readonly reached: Marks;
  readonly firstPoint: Int32Array;
  readonly lastPoint: Int32Array;
  #point = 0;

  constructor(stopCount: number) {
    this.reached = new Marks(stopCount);
    this.firstPoint = new Int32Array(stopCount);
    this.lastPoint = new Int32Array(stopCount);
  }

  clear(): void {
    this.stops.length = 0;
    this.reached.clear();
    this.#point = 0;
  }

  /** Walks on from the last visit through these, whose points count from there. */
  follow(stops: Int32Array, points: Int32Array, first = 0, end = stops.length): void {
    const start = this.#point;
    for (let visit = first; visit < end; visit++) {
      const stop = stops[visit];
      this.#point = start + points[visit];
      if (this.reached.add(stop)) {
        this.stops.push(stop);
        this.firstPoint[stop] = this.#point;
      }
      this.lastPoint[stop] = this.#point;
    }
  }
}
