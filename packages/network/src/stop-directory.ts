import { PairwayError, quote } from '@pairway/errors';
import { IdMatcher } from './id-matcher.ts';
import type { Stops } from './stops.ts';

/** Finds stops by id or alias. */
export class StopDirectory {
  readonly matcher: IdMatcher;
  readonly #stops: Stops;
  readonly #offRoad: Set<number>;
  readonly #stopOfId: Map<string, number>;

  constructor(stops: Stops) {
    this.#stops = stops;
    this.#offRoad = new Set(stops.offRoad);
    // A stop that has left the network keeps its id, so that the id is not taken for a similar one. An alias overrules it.
    const placed = [...stops.ids.entries()]
      .filter(([stop]) => stops.homes[stop] !== null)
      .map(([stop, id]): [string, number] => [id, stop]);
    this.#stopOfId = new Map([
      ...stops.ids.map((id, stop): [string, number] => [id, stop]),
      ...stops.aliases,
      ...placed,
    ]);
    this.matcher = new IdMatcher('stop', this.#stopOfId);
  }

  /** By its exact id, and only if it is on the network. */
  find(id: string): number | undefined {
    const stop = this.#stopOfId.get(id);
    return stop === undefined || this.#stops.homes[stop] === null ? undefined : stop;
  }

  /** For demand, whose ids may have been through a spreadsheet. */
  require(id: string): number {
    const stop = this.matcher.find(id);
    if (stop === undefined) throw new PairwayError('unknown_place', `unknown stop ${quote(id)}${this.suggest(id)}`);
    if (this.#stops.homes[stop] === null && !this.#offRoad.has(stop))
      throw new PairwayError('unknown_place', `stop ${quote(id)} is not on the network as last built`);
    return stop;
  }

  /** The end of a message about an id that was not found. */
  suggest(id: string): string {
    const named = this.#stops.names.indexOf(id);
    return named >= 0 ? `; that is the name of stop ${quote(this.#stops.ids[named])}` : this.matcher.suggest(id);
  }
}
