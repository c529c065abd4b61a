import { badInput, quote } from '@pairway/errors';
import type { NetworkDraft, PlacedStopDraft, PointDraft, StopDraft } from '@pairway/network';
import { type Foot, RoadIndex } from './road-index.ts';
import { SURFACES, type Surface } from './surface.ts';

/** A point within this share of a link's length from its end is on the node; so little is rounding. */
const ON_NODE_OFFSET_MAX = 1e-6;

/** What became of one stop that was given by coordinates. */
export interface Snap {
  stop: StopDraft<PointDraft>;
  /** Unset where no usable road is within `distanceMax`; the stop is then missing from `placed`. */
  to?: { x: number; y: number; distance: number };
}

/**
 * Moves each stop that is given by coordinates to the nearest point of a road, leaving out small islands and the links
 * of terminal nodes. Other stops pass through, and order is kept. Distances are in metres, or in the plane's units.
 */
export function snapStops(
  draft: NetworkDraft,
  stops: StopDraft[],
  { distanceMax }: { distanceMax: number },
): { placed: PlacedStopDraft[]; snaps: Snap[] } {
  const placed: PlacedStopDraft[] = [];
  const snaps: Snap[] = [];
  let roads: RoadIndex | undefined;
  for (const stop of stops) {
    const { place } = stop;
    if (!('x' in place)) {
      placed.push({ ...stop, place });
      continue;
    }
    const pointStop = { ...stop, place };
    const surface = surfaceUnder(pointStop, draft);
    roads ??= new RoadIndex(draft, surface);
    const foot = roads.nearest(place, distanceMax);
    if (foot === undefined) {
      snaps.push({ stop: pointStop });
      continue;
    }
    placed.push({ ...stop, place: placeAt(foot, draft, roads) });
    snaps.push({ stop: pointStop, to: { x: foot.x, y: foot.y, distance: foot.distance } });
  }
  return { placed, snaps };
}

/** Throws unless the stop's coordinates can be compared with the network's. */
function surfaceUnder({ id, place: { x, y }, source }: StopDraft<PointDraft>, { coordinates }: NetworkDraft): Surface {
  if (coordinates === undefined) {
    throw badInput(
      source,
      `stop ${quote(id)} is given by coordinates, but the network has none; add them with --nodes`,
    );
  }
  if (coordinates === 'geographic' && (Math.abs(x) > 180 || Math.abs(y) > 90)) {
    throw badInput(source, `stop ${quote(id)} is at ${x}, ${y}, but the network is in longitude and latitude`);
  }
  return SURFACES[coordinates];
}

function placeAt({ link, offset }: Foot, draft: NetworkDraft, roads: RoadIndex): PlacedStopDraft['place'] {
  const from = draft.nodeIds[draft.tail.values[link]];
  const to = draft.nodeIds[draft.head.values[link]];
  if (offset <= ON_NODE_OFFSET_MAX) return { node: from };
  if (offset >= 1 - ON_NODE_OFFSET_MAX) return { node: to };
  return { from, to, offset, bothDirections: roads.isTwoWay(link) };
}
