import { PairwayError, quote } from '@pairway/errors';
import type { Stops } from './stops.ts';

/** Finds stops by id. A stop that has left the network is not found. */
export class StopDirectory {
  readonly #stopOfId = new Map<string, number>();

  constructor({ ids, homes }: Stops) {
    for (const [stop, id] of ids.entries()) if (homes[stop] !== null) this.#stopOfId.set(id, stop);
  }

  find(id: string): number | undefined {
    return this.#stopOfId.get(id);
  }

  require(id: string): number {
    const stop = this.find(id);
    if (stop === undefined) throw new PairwayError('unknown_place', `unknown stop ${quote(id)}`);
    return stop;
  }
}
