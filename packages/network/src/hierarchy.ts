import { Random } from '@pairway/arrays';
import TinyQueue from 'tinyqueue';
import { countNodes, type Graph, NONE } from './network.ts';
import { type ContractionEffect, RemainingGraph } from './remaining-graph.ts';

/** A contraction hierarchy. (u, v) is an arc exactly when u and v outrank every node between them on their optimal path. */
export interface Hierarchy {
  rank: Int32Array;
  tail: Int32Array;
  head: Int32Array;
  cost: Float64Array;
  tieKey: Float64Array;
  /** A shortcut's two arcs. For a plain link, `firstHalf` is the link and `secondHalf` is `NONE`. */
  firstHalf: Int32Array;
  secondHalf: Int32Array;
}

export interface ContractionState {
  deletedNeighbours: Int32Array;
  /** One more than the highest level among a node's contracted neighbours. */
  level: Int32Array;
  estimate(node: number): ContractionEffect;
}

/** The node with the lowest priority goes next. A priority may change only when a neighbour is contracted. */
export type ContractionOrder = (node: number, state: ContractionState) => number;

export const fewestDeletedNeighbours: ContractionOrder = (node, state) => state.deletedNeighbours[node];

/** Few, short shortcuts on few levels: the quickest hierarchy to search. */
export const leastGrowth: ContractionOrder = (node, state) => {
  const { arcsAdded, arcsRemoved, linksAdded, linksRemoved } = state.estimate(node);
  return state.level[node] + (arcsRemoved === 0 ? 0 : arcsAdded / arcsRemoved + linksAdded / linksRemoved);
};

export interface ContractionOptions {
  /** Decides between nodes of equal priority. */
  seed?: number;
  onProgress?(fraction: number): void;
}

const NODES_PER_PROGRESS_REPORT = 1024;

export function buildHierarchy(graph: Graph, order: ContractionOrder, options: ContractionOptions = {}): Hierarchy {
  const nodeCount = countNodes(graph);
  const remaining = new RemainingGraph(graph);
  const state: ContractionState = {
    deletedNeighbours: new Int32Array(nodeCount),
    level: new Int32Array(nodeCount),
    estimate: (node) => remaining.estimate(node),
  };
  const lot = new Random(options.seed ?? 0).permutation(nodeCount);
  const priority = Float64Array.from(lot, (_, node) => order(node, state));
  const queue = new TinyQueue(
    Array.from(priority, (value, node) => ({ node, priority: value })),
    (a, b) => a.priority - b.priority || lot[a.node] - lot[b.node],
  );

  const rank = new Int32Array(nodeCount).fill(NONE);
  let contracted = 0;
  for (let entry = queue.pop(); entry; entry = queue.pop()) {
    const { node } = entry;
    if (rank[node] !== NONE || entry.priority !== priority[node]) continue;
    rank[node] = contracted++;
    for (const neighbour of remaining.contract(node)) {
      state.deletedNeighbours[neighbour]++;
      state.level[neighbour] = Math.max(state.level[neighbour], state.level[node] + 1);
      priority[neighbour] = order(neighbour, state);
      queue.push({ node: neighbour, priority: priority[neighbour] });
    }
    if (contracted % NODES_PER_PROGRESS_REPORT === 0) options.onProgress?.(contracted / nodeCount);
  }
  return {
    rank,
    tail: remaining.tail.toArray(),
    head: remaining.head.toArray(),
    cost: remaining.cost.toArray(),
    tieKey: remaining.tieKey.toArray(),
    firstHalf: remaining.firstHalf.toArray(),
    secondHalf: remaining.secondHalf.toArray(),
  };
}

export interface LinkSink {
  push(link: number): unknown;
}

/** Scratch for `unpackArc`: second halves that wait their turn. */
const waiting: number[] = [];

/** Appends the links that an arc stands for. It loops where it could recurse, because shortcuts may nest very deep. */
export function unpackArc({ firstHalf, secondHalf }: Hierarchy, arc: number, links: LinkSink): void {
  for (let next = arc, depth = 0; ; next = waiting[--depth]) {
    for (; secondHalf[next] !== NONE; next = firstHalf[next]) waiting[depth++] = secondHalf[next];
    links.push(firstHalf[next]);
    if (depth === 0) return;
  }
}
