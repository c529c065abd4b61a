import { intList } from '@pairway/arrays';
import { NONE } from '@pairway/network';
import type { Part } from './part.ts';

/** Ways to lay a part's nodes along a line, such that the two ends of the line are far apart in the graph. */
export function* projections(part: Part): Generator<Float64Array> {
  const { order } = explore(part, 0);
  const inTurn = new Float64Array(order.length);
  for (const [turn, node] of order.entries()) inTurn[node] = turn;
  // This one keeps each island together, however islands overlap on the map.
  yield inTurn;

  const isPlaced = part.x.every(Number.isFinite);
  const [x, y] = isPlaced ? [part.x, part.y] : hopCoordinates(part, order[order.length >> 1]);
  yield x;
  yield y;
  yield x.map((east, node) => east + y[node]);
  yield x.map((east, node) => east - y[node]);
}

/** Each axis is the difference of the hops from two far-apart nodes. The second starts far from both ends of the first. */
function hopCoordinates(part: Part, start: number): Float64Array[] {
  const fromFarthest = (hops: Int32Array): Int32Array => explore(part, indexOfLargest(hops)).hops;
  const west = fromFarthest(explore(part, start).hops);
  const east = fromFarthest(west);
  const south = fromFarthest(west.map((hops, node) => Math.min(hops, east[node])));
  const north = fromFarthest(south);
  return [
    new Float64Array(west).map((hops, node) => hops - east[node]),
    new Float64Array(south).map((hops, node) => hops - north[node]),
  ];
}

function indexOfLargest(values: Int32Array): number {
  return values.reduce((best, value, index) => (value > values[best] ? index : best), 0);
}

/** Breadth first from `start`, and then through each other island, whose nodes all count as no hops away. */
function explore({ nodes, ends, firstDart, darts }: Part, start: number): { order: Int32Array; hops: Int32Array } {
  const hops = new Int32Array(nodes.length).fill(NONE);
  const order = intList();
  const flood = (root: number, step: number): void => {
    hops[root] = 0;
    for (let next = order.push(root); next < order.length; next++) {
      const node = order.values[next];
      for (let at = firstDart[node]; at < firstDart[node + 1]; at++) {
        const neighbour = ends[darts[at] ^ 1];
        if (hops[neighbour] !== NONE) continue;
        hops[neighbour] = hops[node] + step;
        order.push(neighbour);
      }
    }
  };
  flood(start, 1);
  for (let node = 0; node < nodes.length; node++) if (hops[node] === NONE) flood(node, 0);
  return { order: order.view(), hops };
}
