import { NumberMap } from '@pairway/arrays';
import { destinationOf, originOf, pairOf } from '@pairway/demand';
import { formatCount, PairwayError } from '@pairway/errors';
import type { Visits } from '@pairway/network';

/** Of one answer from the ledger: a route of about 1,400 stops, one way. */
export const PAIR_COUNT_MAX = 1_000_000;

/** The stop pairs that something serves: those whose origin it first reaches before it last reaches their destination. */
export class Service {
  readonly firstPoint = new Map<number, number>();
  readonly lastPoint = new Map<number, number>();

  static alongRoute({ stops, points }: Visits): Service {
    const service = new Service();
    for (const [visit, stop] of stops.entries()) {
      if (!service.firstPoint.has(stop)) service.firstPoint.set(stop, points[visit]);
      service.lastPoint.set(stop, points[visit]);
    }
    return service;
  }

  static betweenPaths(from: Visits, to: Visits): Service {
    const service = new Service();
    for (const stop of from.stops) service.firstPoint.set(stop, 0);
    for (const stop of to.stops) service.lastPoint.set(stop, 1);
    return service;
  }

  serves(origin: number, destination: number): boolean {
    return (
      origin !== destination &&
      (this.firstPoint.get(origin) ?? Number.NaN) < (this.lastPoint.get(destination) ?? Number.NaN)
    );
  }
}

/** Each pair that at least one of the services serves, once. */
export function listPairs(services: readonly Service[]): Float64Array {
  const bound = services.reduce((sum, { firstPoint, lastPoint }) => sum + (firstPoint.size * lastPoint.size) / 2, 0);
  if (bound > PAIR_COUNT_MAX) {
    throw new PairwayError(
      'too_large',
      `the answer would go through more than ${formatCount(PAIR_COUNT_MAX)} pairs of stops; ask for less at a time`,
    );
  }
  const pairs = new NumberMap();
  for (const { firstPoint, lastPoint } of services) {
    for (const [origin, first] of firstPoint) {
      for (const [destination, last] of lastPoint)
        if (first < last && origin !== destination) pairs.set(pairOf(origin, destination), 0);
    }
  }
  return pairs.keys;
}

/** For a pair: the places in the list of the services that serve it. */
export function indexServices(services: readonly Service[]): (pair: number) => number[] {
  const callingAt = new Map<number, number[]>();
  for (const [index, { firstPoint }] of services.entries()) {
    for (const stop of firstPoint.keys())
      if (callingAt.get(stop)?.push(index) === undefined) callingAt.set(stop, [index]);
  }
  return (pair) => {
    const [origin, destination] = [originOf(pair), destinationOf(pair)];
    return callingAt.get(origin)?.filter((index) => services[index].serves(origin, destination)) ?? [];
  };
}
