import { type Groups, groupByKey, type IntList, intList } from '@pairway/arrays';
import { type Hierarchy, unpackArc } from './hierarchy.ts';
import { NONE } from './network.ts';
import { isShorter, Search } from './search.ts';

/** The arcs that lead up the hierarchy, along the traffic or against it, grouped by their lower end. */
interface UpwardArcs extends Groups {
  upper: Int32Array;
  cost: Float64Array;
  tieKey: Float64Array;
}

function upwardArcs(hierarchy: Hierarchy, from: Int32Array, to: Int32Array): UpwardArcs {
  const { rank, cost, tieKey } = hierarchy;
  const lower = from.map((node, arc) => (rank[node] < rank[to[arc]] ? node : NONE));
  const { first, items } = groupByKey(lower, rank.length);
  return {
    first,
    items,
    upper: items.map((arc) => to[arc]),
    cost: Float64Array.from(items, (arc) => cost[arc]),
    tieKey: Float64Array.from(items, (arc) => tieKey[arc]),
  };
}

/** One half of a query: everything that a node reaches by climbing. */
class Climb {
  readonly search: Search;
  readonly summits = intList();
  readonly #arcs: UpwardArcs;
  readonly #opposite: UpwardArcs;

  constructor(arcs: UpwardArcs, opposite: UpwardArcs) {
    this.search = new Search(arcs.first.length - 1);
    this.#arcs = arcs;
    this.#opposite = opposite;
  }

  run(source: number): void {
    const { search } = this;
    const { first, items, upper, cost, tieKey } = this.#arcs;
    search.start(source);
    this.summits.length = 0;
    for (let node = search.settle(); node !== NONE; node = search.settle()) {
      if (this.#isCheaperFromAbove(node)) continue;
      this.summits.push(node);
      for (let at = first[node]; at < first[node + 1]; at++) {
        search.relax(upper[at], search.cost[node] + cost[at], search.tieKey[node] + tieKey[at], items[at]);
      }
    }
  }

  /** If so, the climb to this node is not optimal, and nothing beyond it is either. */
  #isCheaperFromAbove(node: number): boolean {
    const { search } = this;
    const { first, upper, cost } = this.#opposite;
    for (let at = first[node]; at < first[node + 1]; at++) {
      if (search.hasReached(upper[at]) && search.cost[upper[at]] + cost[at] < search.cost[node]) return true;
    }
    return false;
  }
}

/** Finds optimal paths between nodes. It holds scratch state, so it serves one search at a time. */
export class PathFinder {
  readonly #hierarchy: Hierarchy;
  readonly #fromSource: Climb;
  readonly #fromTarget: Climb;

  constructor(hierarchy: Hierarchy) {
    const along = upwardArcs(hierarchy, hierarchy.tail, hierarchy.head);
    const against = upwardArcs(hierarchy, hierarchy.head, hierarchy.tail);
    this.#hierarchy = hierarchy;
    this.#fromSource = new Climb(along, against);
    this.#fromTarget = new Climb(against, along);
  }

  /** The hierarchy's arcs along the optimal path, or undefined if there is no path. */
  findArcs(source: number, target: number): number[] | undefined {
    this.#fromSource.run(source);
    this.#fromTarget.run(target);
    const summit = this.#bestSummit();
    if (summit === NONE) return undefined;
    const { tail, head } = this.#hierarchy;
    const [up, down] = [this.#fromSource.search.via, this.#fromTarget.search.via];
    const arcs: number[] = [];
    for (let arc = up[summit]; arc !== NONE; arc = up[tail[arc]]) arcs.push(arc);
    arcs.reverse();
    for (let arc = down[summit]; arc !== NONE; arc = down[head[arc]]) arcs.push(arc);
    return arcs;
  }

  /** Appends the links of the optimal path, and returns whether there is one. */
  appendPath(source: number, target: number, links: IntList): boolean {
    const arcs = this.findArcs(source, target);
    for (const arc of arcs ?? []) unpackArc(this.#hierarchy, arc, links);
    return arcs !== undefined;
  }

  #bestSummit(): number {
    const [up, down] = [this.#fromSource.search, this.#fromTarget.search];
    const { summits } = this.#fromSource;
    let best = NONE;
    let bestCost = Number.POSITIVE_INFINITY;
    let bestTieKey = 0;
    for (let index = 0; index < summits.length; index++) {
      const node = summits.values[index];
      if (!down.hasReached(node)) continue;
      const cost = up.cost[node] + down.cost[node];
      const tieKey = up.tieKey[node] + down.tieKey[node];
      if (!isShorter(cost, tieKey, bestCost, bestTieKey)) continue;
      best = node;
      bestCost = cost;
      bestTieKey = tieKey;
    }
    return best;
  }
}
