import { countNodes, type Network } from '@pairway/network';
import type { Method } from '../method.ts';
import { NodePairs } from '../node-pairs.ts';
import { OpenPaths } from '../open-paths.ts';
import { buildSeparatorTree, type SeparatorTree } from './separator-tree.ts';
import { reduceDegrees } from './spirals.ts';

/** Joins the ends of each part's cut edges to the nodes of that part. A path takes at most 2 × height + 1 pieces. */
export const separator: Method = {
  cover: 'disjoint',
  build(input) {
    const { network } = input;
    const { graph, originOf } = reduceDegrees(network);
    const tree = buildSeparatorTree(graph);
    const levels = leastLevels(tree, originOf, countNodes(network));
    const pairs = new NodePairs('separator', input);
    if (input.isForIndex) addNeededPairs(pairs, network, levels);
    else addAllPairs(pairs, tree, originOf);
    // The deeper end owns its stops, so that a path and its way back share a row.
    return pairs.toBase((from, to) => (levels[from] - levels[to] || from - to) > 0);
  },
};

/** A node of the network has the least level in its spiral. */
function leastLevels({ levels }: SeparatorTree, originOf: Int32Array, nodeCount: number): Float64Array {
  const least = new Float64Array(nodeCount).fill(Number.POSITIVE_INFINITY);
  for (const [node, origin] of originOf.entries()) least[origin] = Math.min(least[origin], levels[node]);
  return least;
}

/** A node may end cut edges at several depths. Its part at the least of them holds the others, so that one is enough. */
function addAllPairs(pairs: NodePairs, { levels, parts }: SeparatorTree, originOf: Int32Array): void {
  for (const { nodes, depth } of parts) {
    const members = nodes.filter((node) => levels[node] >= depth);
    for (const cutEnd of members.filter((node) => levels[node] === depth)) {
      for (const member of members) {
        pairs.add(originOf[cutEnd], originOf[member]);
        pairs.add(originOf[member], originOf[cutEnd]);
      }
    }
  }
}

/**
 * Cut a path wherever it reaches a level less than any before, seen from either end. No piece then has an inner node
 * of lesser level than one of its ends, so those are the only base paths that an index needs.
 */
function addNeededPairs(pairs: NodePairs, network: Network, levels: Float64Array): void {
  const paths = new OpenPaths(network);
  const leastOnWay = new Float64Array(levels.length);
  for (const [source, level] of levels.entries()) {
    leastOnWay[source] = Number.POSITIVE_INFINITY;
    for (const end of paths.endsFrom(source, (node) => levels[node] < level)) {
      const leastInner = leastOnWay[paths.before(end)];
      if (levels[end] <= leastInner) pairs.add(source, end);
      leastOnWay[end] = Math.min(leastInner, levels[end]);
    }
  }
}
