import { range } from '@pairway/arrays';
import { MinCut } from './min-cut.ts';
import type { Part } from './part.ts';
import { projections } from './projections.ts';

/** The least share of the nodes on each side. A smaller one finds smaller cuts, and makes a deeper tree. */
const SIDE_SHARE_MIN = 1 / 4;

/**
 * Gives each node of a part, which has two or more, a side: 0 or 1. This is inertial flow: the smallest cut between
 * the two ends of any projection, and of equal cuts the most even.
 */
export function bisect(part: Part): Uint8Array {
  const nodeCount = part.nodes.length;
  const endSize = Math.ceil(nodeCount * SIDE_SHARE_MIN);
  const minCut = new MinCut(part);
  let best = { side: new Uint8Array() as Uint8Array, edgeCount: Number.POSITIVE_INFINITY, imbalance: 0 };
  for (const position of projections(part)) {
    const order = range(nodeCount).sort((a, b) => position[a] - position[b]);
    const cut = minCut.between(order.subarray(0, endSize), order.subarray(-endSize), best.edgeCount);
    if (!cut) continue;
    const imbalance = Math.abs(nodeCount - 2 * cut.side.reduce((sum, side) => sum + side, 0));
    if (cut.edgeCount < best.edgeCount || imbalance < best.imbalance) best = { ...cut, imbalance };
    if (best.edgeCount === 0) break;
  }
  return best.side;
}

/** The nodes that end a cut edge. */
export function borderOf({ ends }: Part, side: Uint8Array): number[] {
  return [...new Set(ends.filter((node, dart) => side[node] !== side[ends[dart ^ 1]]))];
}
