import { bisect, borderOf } from '../partition/bisect.ts';
import { type Part, subPart } from '../partition/part.ts';

/** A part this small is not split: all its edges count as cut. */
const LEAF_SIZE_MAX = 4;
const UNCUT = 2 ** 30;

export interface SeparatorTree {
  /** The least depth at which each node ends a cut edge. A node with no edge has its leaf's depth. */
  levels: Int32Array;
  parts: { nodes: Int32Array; depth: number }[];
}

/** Splits a graph recursively by small, balanced edge cuts. */
export function buildSeparatorTree(graph: Part): SeparatorTree {
  const tree: SeparatorTree = { levels: new Int32Array(graph.nodes.length).fill(UNCUT), parts: [] };
  const waiting = [{ part: graph, depth: 0 }];
  for (let next = waiting.pop(); next; next = waiting.pop()) {
    const { part, depth } = next;
    const { nodes } = part;
    tree.parts.push({ nodes, depth });
    const side = nodes.length > LEAF_SIZE_MAX ? bisect(part) : undefined;
    const cutEnds = side ? borderOf(part, side).map((node) => nodes[node]) : nodes;
    for (const node of cutEnds) tree.levels[node] = Math.min(tree.levels[node], depth);
    if (!side) continue;
    for (const half of [0, 1]) waiting.push({ part: subPart(part, (node) => side[node] === half), depth: depth + 1 });
  }
  return tree;
}
