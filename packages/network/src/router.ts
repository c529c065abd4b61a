import type { Hierarchy } from './hierarchy.ts';
import type { Network } from './network.ts';
import { PathFinder } from './path-finder.ts';
import { isShorter } from './search.ts';
import { LINK_END, type LinkPoint, type Place } from './stops.ts';

/** An optimal path between two places. It may join its first link, and leave its last, part of the way along. */
export interface Leg {
  /** Where a leg with no links stays. */
  startNode: number;
  /** A plain array, which is far cheaper to make than a typed one. */
  links: number[];
  startOffset: number;
  endOffset: number;
  /** In the network's scaled units. */
  cost: number;
}

type End = number | LinkPoint;

export class Router {
  readonly #network: Network;
  readonly #finder: PathFinder;

  constructor(network: Network, hierarchy: Hierarchy) {
    this.#network = network;
    this.#finder = new PathFinder(hierarchy);
  }

  /** Undefined where no path leads from one to the other. */
  findLeg(from: Place, to: Place): Leg | undefined {
    if (typeof from === 'number' && typeof to === 'number') return this.#between(from, to);
    let best: Leg | undefined;
    for (const start of typeof from === 'number' ? [from] : from) {
      for (const end of typeof to === 'number' ? [to] : to) {
        const leg = this.#between(start, end);
        if (leg && (!best || this.#isShorter(leg, best))) best = leg;
      }
    }
    return best;
  }

  #between(start: End, end: End): Leg | undefined {
    const { tail, head, arrivalOf, cost } = this.#network;
    const links: number[] = [];
    const source = typeof start === 'number' ? start : head[start.link];
    const target = typeof end === 'number' ? arrivalOf[end] : tail[end.link];
    if (typeof start !== 'number') links.push(start.link);
    if (!liesAhead(start, end)) {
      if (!this.#finder.appendPath(source, target, links)) return undefined;
      if (typeof end !== 'number') links.push(end.link);
    }
    const leg: Leg = {
      startNode: source,
      links,
      startOffset: typeof start === 'number' ? 0 : start.offset,
      endOffset: typeof end === 'number' ? LINK_END : end.offset,
      cost: 0,
    };
    leg.cost = sumAlong(leg, cost);
    return leg;
  }

  #isShorter(leg: Leg, other: Leg): boolean {
    const { tieKey } = this.#network;
    return isShorter(leg.cost, sumAlong(leg, tieKey), other.cost, sumAlong(other, tieKey));
  }
}

/** Whether `end` is reached without passing a junction. */
function liesAhead(start: End, end: End): boolean {
  if (typeof start === 'number' || typeof end === 'number') return start === end;
  return start.link === end.link && start.offset <= end.offset;
}

/** The parts of the end links that the leg leaves out are rounded alike, so the way back has the same sum. */
function sumAlong({ links, startOffset, endOffset }: Leg, weights: Float64Array): number {
  if (links.length === 0) return 0;
  let sum = 0;
  for (let index = 0; index < links.length; index++) sum += weights[links[index]];
  const before = Math.round(weights[links[0]] * (startOffset / LINK_END));
  const after = Math.round(weights[links[links.length - 1]] * ((LINK_END - endOffset) / LINK_END));
  return Math.max(0, sum - before - after);
}

/** The nodes that a leg touches, in order. */
export function nodesOfLeg({ tail, head }: Network, { startNode, links, startOffset, endOffset }: Leg): number[] {
  if (links.length === 0) return [startNode];
  const nodes = Array.from(links, (link) => head[link]);
  if (startOffset === 0) nodes.unshift(tail[links[0]]);
  if (endOffset < LINK_END) nodes.pop();
  return nodes;
}
