import type { Model } from '@pairway/dataset';
import { type Place, Router, StopWalker, type Visits } from '@pairway/network';
import type { Pace } from './pace.ts';
import { Reach } from './reach.ts';

/** At this size, in visits, the cache of legs starts afresh. It then holds about 40 MB. */
const CACHED_VISITS_MAX = 10_000_000;
/** What a cached leg takes besides its visits, in the same measure. */
const VISITS_PER_LEG = 100;
const WORK = { search: 8000, link: 700, trace: 250, visit: 35 };

/** A route whose waypoints are stops, by number, and what it meets one way. */
export interface Course {
  waypoints: number[];
  /** The stops in order of visit. A leg leaves out its first waypoint, which the leg before it has. */
  calls: number[];
  /** For each waypoint, its place among the calls. */
  callOfWaypoint: number[];
  /** Distinct stops. */
  stopCount: number;
  cost: number;
}

interface TracedLeg extends Visits {
  /** In the network's scaled units. */
  cost: number;
}

/** Follows lists of waypoints as a query does, but keeps their legs, which a search asks for again and again. */
export class Tracer {
  /** Of the course last traced. */
  readonly reach: Reach;
  /** The stops that can be waypoints. */
  readonly placedStops: number[];
  readonly #model: Model;
  readonly #pace: Pace;
  readonly #router: Router;
  readonly #walker: StopWalker;
  /** By first stop, then last. Null where there is no path. */
  readonly #legs: (Map<number, TracedLeg | null> | undefined)[];
  #cachedVisits = 0;

  constructor(model: Model, pace: Pace) {
    const { network, hierarchy, stops } = model;
    this.reach = new Reach(stops.ids.length);
    this.placedStops = stops.homes.flatMap((home, stop) => (home === null ? [] : stop));
    this.#model = model;
    this.#pace = pace;
    this.#router = new Router(network, hierarchy);
    this.#walker = new StopWalker(network, stops);
    this.#legs = stops.ids.map(() => undefined);
  }

  /** Undefined where a leg has no path. */
  trace(waypoints: number[]): Course | undefined {
    const calls = [waypoints[0]];
    const callOfWaypoint = [0];
    let cost = 0;
    this.reach.clear();
    for (let at = 1; at < waypoints.length; at++) {
      const [from, to] = [waypoints[at - 1], waypoints[at]];
      const leg = this.#legBetween(from, to);
      if (!leg) return undefined;
      this.reach.follow(leg);
      cost += leg.cost;
      for (let visit = 0; visit < leg.stops.length; visit++) {
        const stop = leg.stops[visit];
        if (stop !== from && stop !== to) calls.push(stop);
      }
      callOfWaypoint.push(calls.push(to) - 1);
    }
    this.#pace.spend(WORK.trace + WORK.visit * (calls.length + waypoints.length));
    cost /= this.#model.network.costScale;
    return { waypoints, calls, callOfWaypoint, stopCount: this.reach.stops.length, cost };
  }

  /** Adds the way back to the reach of the course just traced. False if there is none. */
  traceBack({ waypoints, calls }: Course): boolean {
    this.#pace.spend(WORK.visit * calls.length);
    for (let at = waypoints.length - 1; at > 0; at--) {
      const leg = this.#legBetween(waypoints[at], waypoints[at - 1]);
      if (!leg) return false;
      this.reach.follow(leg);
    }
    return true;
  }

  #legBetween(from: number, to: number): TracedLeg | null {
    const known = this.#legs[from]?.get(to);
    if (known !== undefined) return known;
    if (this.#cachedVisits > CACHED_VISITS_MAX) {
      this.#legs.fill(undefined);
      this.#cachedVisits = 0;
    }
    const leg = this.#route(from, to);
    this.#legs[from] ??= new Map();
    this.#legs[from].set(to, leg);
    this.#cachedVisits += VISITS_PER_LEG + 2 * (leg?.stops.length ?? 0);
    return leg;
  }

  #route(from: number, to: number): TracedLeg | null {
    const { homes } = this.#model.stops;
    const leg = this.#router.findLeg(homes[from] as Place, homes[to] as Place);
    this.#pace.spend(WORK.search + WORK.link * (leg?.links.length ?? 0));
    if (!leg) return null;
    const { stops, points } = this.#walker.alongLegs([leg]);
    return { stops: stops.slice(), points: points.slice(), cost: leg.cost };
  }
}

/** The waypoints that follow a course from one of its calls to another, both included. */
export function stretchOf({ waypoints, calls, callOfWaypoint }: Course, first: number, last: number): number[] {
  const stretch = [calls[first]];
  for (let at = 0; at < waypoints.length; at++)
    if (callOfWaypoint[at] > first && callOfWaypoint[at] < last) stretch.push(waypoints[at]);
  if (last > first) stretch.push(calls[last]);
  return stretch;
}
