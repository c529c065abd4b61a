import type { Random } from '@pairway/arrays';
import { between, CENTRE, distance, indexPoints } from './geometry.ts';
import type { Stop } from './stops.ts';

/** The share of a stop's destinations that are its nearest stops. The others lie anywhere. */
const LOCAL_SHARE = 0.8;
/** Trips between two ordinary stops that are side by side. */
const TRIPS_NEXT_DOOR = 6;
/** The distance in metres at which the pull of a stop, or of the centre, has fallen by half. */
const HALVING_DISTANCE = 1500;
/** One stop in this many is a station, a hospital or the like, and weighs several times as much. */
const STOPS_PER_HUB = 20;
const HUB_WEIGHT = 4;

export interface PairDemand {
  origin: string;
  destination: string;
  value: number;
}

const pull = (metres: number): number => 1 / (1 + (metres / HALVING_DISTANCE) ** 2);

/** Whole trips for `pairCount` different pairs: the product of the two stops' weights, falling with distance. */
export function gravityDemand(random: Random, stops: Stop[], pairCount: number): PairDemand[] {
  const index = indexPoints(stops);
  const weights = stops.map((stop) => {
    const hubWeight = random.below(STOPS_PER_HUB) === 0 ? HUB_WEIGHT : 1;
    return hubWeight * between(random, 0.5, 1.5) * (1 + 1.5 * pull(distance(stop, CENTRE)));
  });
  const demand: PairDemand[] = [];
  for (const [origin, from] of stops.entries()) {
    const count = Math.ceil((pairCount - demand.length) / (stops.length - origin));
    // The origin is its own nearest stop, and holds a place in the set until the set is full.
    const destinations = new Set(index.neighbors(from.x, from.y, 1 + Math.floor(count * LOCAL_SHARE)));
    while (destinations.size <= count) destinations.add(random.below(stops.length));
    destinations.delete(origin);
    for (const destination of destinations) {
      const to = stops[destination];
      const trips = TRIPS_NEXT_DOOR * weights[origin] * weights[destination] * pull(distance(from, to));
      demand.push({ origin: from.id, destination: to.id, value: Math.ceil(trips * between(random, 0.7, 1.3)) });
    }
  }
  return demand;
}
