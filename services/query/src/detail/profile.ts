import { destinationOf, originOf } from '@pairway/demand';
import type { Visits } from '@pairway/network';

export interface PairDemand {
  pair: number;
  units: number;
}

/** By visit, in a layer's units. */
export interface Loading {
  boardings: Float64Array;
  alightings: Float64Array;
  /** On board on leaving the visit's point. */
  load: Float64Array;
}

/** Where a route offers a pair more than one ride, its trips take the one that passes fewest stops, the earliest of those. */
export function loadAlong({ stops, points }: Visits, served: readonly PairDemand[]): Loading {
  const visitsOf = new Map<number, number[]>();
  for (const [visit, stop] of stops.entries())
    if (visitsOf.get(stop)?.push(visit) === undefined) visitsOf.set(stop, [visit]);
  const [boardings, alightings, load] = [0, 1, 2].map(() => new Float64Array(stops.length));

  for (const { pair, units } of served) {
    let [on, off] = [0, Number.POSITIVE_INFINITY];
    const exits = visitsOf.get(destinationOf(pair)) ?? [];
    for (const entry of visitsOf.get(originOf(pair)) ?? []) {
      const exit = exits.find((visit) => points[visit] > points[entry]);
      if (exit !== undefined && exit - entry < off - on) [on, off] = [entry, exit];
    }
    boardings[on] += units;
    alightings[off] += units;
  }
  for (let visit = 0, pointStart = 0, onBoard = 0; visit < stops.length; visit++) {
    onBoard += boardings[visit] - alightings[visit];
    if (points[visit + 1] === points[visit]) continue;
    load.fill(onBoard, pointStart, visit + 1);
    pointStart = visit + 1;
  }
  return { boardings, alightings, load };
}
