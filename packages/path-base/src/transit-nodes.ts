import { Random } from '@pairway/arrays';
import { countNodes, type Graph, NONE } from '@pairway/network';
import type { Method } from './method.ts';
import { NodePairs } from './node-pairs.ts';
import { OpenPaths } from './open-paths.ts';

/** Every optimal path of this many links, or more, has a transit node on it. */
const LONG_PATH_LINKS = 30;

/** A long path takes three pieces: to its first transit node, on to its last, and from there. A short one takes its links. */
export const transitNodes: Method = {
  cover: 'disjoint',
  build(input) {
    const { network, hierarchy, seed } = input;
    const pairs = new NodePairs('transit-nodes', input);
    const transit = sampleNet(countNodes(network), seed);
    pairs.checkRoomFor(transit.size * (transit.size - 1));
    hitLongPaths(network, transit);

    for (const from of transit) for (const to of transit) pairs.add(from, to);
    for (const [arc, secondHalf] of hierarchy.secondHalf.entries()) {
      if (secondHalf === NONE) pairs.add(hierarchy.tail[arc], hierarchy.head[arc]);
    }
    const paths = new OpenPaths(network);
    for (let source = 0; source < countNodes(network); source++) {
      for (const end of paths.endsFrom(source, (node) => transit.has(node))) {
        if (transit.has(source) || transit.has(end)) pairs.add(source, end);
      }
    }
    return pairs.toBase();
  },
};

/** An ε-net of (1/ε) ln(1/ε) random nodes, where ε is a long path's share of all nodes. It hits most long paths. */
function sampleNet(nodeCount: number, seed: number): Set<number> {
  const inverseEpsilon = Math.max(1, nodeCount / LONG_PATH_LINKS);
  const size = Math.ceil(inverseEpsilon * Math.log(inverseEpsilon));
  return new Set(new Random(seed).permutation(nodeCount).subarray(0, size));
}

/** Adds the middle node of each long path that has no transit node yet. */
export function hitLongPaths(graph: Graph, transit: Set<number>): void {
  const paths = new OpenPaths(graph);
  const linksTo = new Int32Array(countNodes(graph));
  const findMissedEnd = (source: number): number => {
    if (transit.has(source)) return NONE;
    linksTo[source] = 0;
    for (const end of paths.endsFrom(source, (node) => transit.has(node))) {
      linksTo[end] = linksTo[paths.before(end)] + 1;
      if (linksTo[end] === LONG_PATH_LINKS && !transit.has(end)) return end;
    }
    return NONE;
  };
  for (let source = 0; source < linksTo.length; source++) {
    for (let node = findMissedEnd(source); node !== NONE; node = findMissedEnd(source)) {
      while (linksTo[node] > LONG_PATH_LINKS / 2) node = paths.before(node);
      transit.add(node);
    }
  }
}
