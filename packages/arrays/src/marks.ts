/** A set of small numbers that empties in constant time, for scratch state that is reused between searches. */
export class Marks {
  readonly #markedIn: Int32Array;
  #round = 1;

  constructor(size: number) {
    this.#markedIn = new Int32Array(size);
  }

  clear(): void {
    if (++this.#round < 2 ** 30) return;
    this.#markedIn.fill(0);
    this.#round = 1;
  }

  has(item: number): boolean {
    return this.#markedIn[item] === this.#round;
  }

  /** Returns whether the item is new. */
  add(item: number): boolean {
    if (this.#markedIn[item] === this.#round) return false;
    this.#markedIn[item] = this.#round;
    return true;
  }
}
