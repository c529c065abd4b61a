import type { Geometry, ProfileStop } from '@pairway/api';
import type { Model } from '@pairway/dataset';
import { PairwayError } from '@pairway/errors';
import { type Leg, type Position, traceLegs } from '@pairway/network';
import type { Walk } from '../walks.ts';

type Feature = Geometry['features'][number];

const isKnown = ([x, y]: Position): boolean => Number.isFinite(x) && Number.isFinite(y);

function lineOf(positions: Position[], properties: Feature['properties']): Feature[] {
  const coordinates = positions.filter(isKnown);
  return coordinates.length < 2 ? [] : [{ type: 'Feature', geometry: { type: 'LineString', coordinates }, properties }];
}

/** A line for each leg and a point for each visit. With a profile, also a line with its load from each stop to the next. */
export function drawWalks({ network, stops }: Model, walks: readonly Walk[], profile?: ProfileStop[]): Geometry {
  if (!network.coordinates)
    throw new PairwayError('bad_request', 'geometry needs a network with coordinates; build it with --nodes');
  const trace = (legs: Leg[]): Position[] => traceLegs(network, stops, legs);
  const features = walks.flatMap(({ legs, visits }, line): Feature[] => {
    const ofLine = walks.length > 1 ? { line } : {};
    const positions = trace(legs);
    const drawn = legs.flatMap((leg, index) =>
      lineOf(trace([leg]), { kind: 'leg', ...ofLine, leg: index, cost: leg.cost / network.costScale }),
    );
    for (const [visit, stop] of legs.length > 0 ? visits.stops.entries() : []) {
      const [here, next] = [visits.points[visit], visits.points[visit + 1]];
      const id = stops.ids[stop];
      const properties = {
        kind: 'stop',
        ...ofLine,
        stop: id,
        ...(stops.names[stop] && { name: stops.names[stop] }),
        ...profile?.[visit],
      };
      if (isKnown(positions[here]))
        drawn.push({ type: 'Feature', geometry: { type: 'Point', coordinates: positions[here] }, properties });
      if (!profile || !(next > here)) continue;
      drawn.push(
        ...lineOf(positions.slice(here, next + 1), {
          kind: 'stretch',
          from: id,
          to: profile[visit + 1].stop,
          load: profile[visit].load,
        }),
      );
    }
    return drawn;
  });
  return { type: 'FeatureCollection', features };
}
