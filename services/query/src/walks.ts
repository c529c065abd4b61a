import type { Line, Waypoint } from '@pairway/api';
import { range } from '@pairway/arrays';
import type { Generation } from '@pairway/dataset';
import { formatCount, PairwayError, quote } from '@pairway/errors';
import { type Leg, Router, StopWalker, type Visits } from '@pairway/network';
import { Gazetteer } from './waypoints.ts';

/** Over all the lines of one request. Each is a search, and no other query is answered meanwhile. */
export const LEG_COUNT_MAX = 5000;

/** A route as driven. A line that is given by its stops has no legs. */
export interface Walk {
  legs: Leg[];
  visits: Visits;
}

function thereAndBack<Item>(items: readonly Item[], roundTrip: boolean): readonly Item[] {
  return roundTrip ? [...items, ...items.slice(0, -1).reverse()] : items;
}

/** Turns waypoints into legs, and legs into the stops along them. */
export class Walks {
  readonly #generation: Generation;
  readonly #gazetteer: Gazetteer;
  readonly #router: Router;
  readonly #walker: StopWalker;

  constructor(generation: Generation) {
    const { network, hierarchy, stops } = generation.model;
    this.#generation = generation;
    this.#gazetteer = new Gazetteer(generation);
    this.#router = new Router(network, hierarchy);
    this.#walker = new StopWalker(network, stops);
  }

  /** Its visits are good only until the next call. */
  through(waypoints: readonly Waypoint[], roundTrip = false): Walk {
    const walked = thereAndBack(waypoints, roundTrip);
    const places = walked.map((waypoint) => this.#gazetteer.locate(waypoint));
    const legs: Leg[] = [];
    for (let to = 1; to < places.length; to++) {
      const leg = this.#router.findLeg(places[to - 1], places[to]);
      if (!leg)
        throw new PairwayError(
          'no_route',
          `no path leads from ${quote(String(walked[to - 1]))} to ${quote(String(walked[to]))}`,
        );
      legs.push(leg);
    }
    return { legs, visits: this.#walker.alongLegs(legs) };
  }

  /** Walks that stay good. */
  along(lines: readonly Line[], roundTrip = false): Walk[] {
    const legCount = lines.reduce((sum, line) => sum + ('stops' in line ? 0 : line.length - 1), 0);
    if (legCount > LEG_COUNT_MAX)
      throw new PairwayError('too_large', `the lines have more than ${formatCount(LEG_COUNT_MAX)} legs in all`);
    return lines.map((line) => {
      if ('stops' in line) {
        const stops = Int32Array.from(thereAndBack(line.stops, roundTrip), (id) =>
          this.#generation.directory.require(String(id)),
        );
        return { legs: [], visits: { stops, points: range(stops.length) } };
      }
      const { legs, visits } = this.through(line, roundTrip);
      return { legs, visits: { stops: visits.stops.slice(), points: visits.points.slice() } };
    });
  }
}
