import { NumberMap } from '@pairway/arrays';
import { formatCount, PairwayError } from '@pairway/errors';
import { NODE_COUNT_MAX, StopWalker, type Visits } from '@pairway/network';
import type { MethodInput } from '../method.ts';
import type { Forest } from './forest.ts';

/** The path of `length` links from `node` towards its root. It gives two base paths, one each way. */
export type Climb = [node: number, length: number];

/** Of all climbs together. Each link is walked both ways, whether it has a stop or not. */
const LINK_COUNT_MAX = 100_000_000;

/** Drops repeats, and refuses a base that is too long before any of it is walked. */
export function distinctClimbs(climbs: Iterable<Climb>, method: string): Climb[] {
  const distinct: Climb[] = [];
  const seen = new NumberMap();
  let linkCount = 0;
  for (const [node, length] of climbs) {
    const key = length * NODE_COUNT_MAX + node;
    if (seen.get(key) !== undefined) continue;
    seen.set(key, distinct.push([node, length]));
    linkCount += length;
    if (linkCount <= LINK_COUNT_MAX) continue;
    throw new PairwayError(
      'too_large',
      `the base paths of --method ${method} have more than ${formatCount(LINK_COUNT_MAX)} links each way in all; use --method tuned`,
    );
  }
  return distinct;
}

/**
 * The visits up each climb and back down it, each good until the next. The stops at a joint go to the climb whose lower
 * end it is, so that both ways have the same stops, and share a row.
 */
export function* walkClimbs(
  { network, stops }: MethodInput,
  { parent, linkUp, linkDown }: Forest,
  climbs: Climb[],
): Generator<[visits: Visits, way: 'up' | 'down']> {
  const walker = new StopWalker(network, stops);
  const links = new Int32Array(parent.length);
  for (const [bottom, length] of climbs) {
    for (let at = 0, node = bottom; at < length; at++, node = parent[node]) links[at] = linkUp[node];
    yield [walker.alongBasePath(links.subarray(0, length), 'first'), 'up'];
    for (let at = length - 1, node = bottom; at >= 0; at--, node = parent[node]) links[at] = linkDown[node];
    yield [walker.alongBasePath(links.subarray(0, length), 'last'), 'down'];
  }
}
