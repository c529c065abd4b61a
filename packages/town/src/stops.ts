import type { Random } from '@pairway/arrays';
import { BLOCK, CENTRE, distance, indexPoints, type Point } from './geometry.ts';
import { type Segment, type Site, STREET } from './layout.ts';
import { stopNamer } from './names.ts';

/** From the central bridge to the waypoints of the showcase route, in town radii. North is positive. */
const SHOWCASE_REACHES = [-0.8, -0.15, 0.15, 0.7];

export interface Stop extends Point {
  id: string;
  name: string;
  node: number;
  bank: number;
  level: number;
}

/** Spreads `count` stops evenly over the nodes, on main roads where it can. */
export function chooseStops(random: Random, nodes: Site[], count: number): Stop[] {
  const index = indexPoints(nodes);
  const shuffled = random.permutation(nodes.length);
  const onStreet = (node: number) => nodes[node].level === STREET;
  const candidates = [...shuffled.filter((node) => !onStreet(node)), ...shuffled.filter(onStreet)];
  const chosen: number[] = [];
  // Each round fills the holes that the last one left.
  for (let gap = 1.1 * BLOCK * Math.sqrt(nodes.length / count); chosen.length < count; gap *= 0.85) {
    const served = new Uint8Array(nodes.length);
    const serveAround = (node: number) => {
      for (const near of index.neighbors(nodes[node].x, nodes[node].y, Infinity, gap)) served[near] = 1;
    };
    chosen.forEach(serveAround);
    for (const node of candidates) {
      if (served[node] || chosen.length === count) continue;
      chosen.push(node);
      serveAround(node);
    }
  }

  const nameIn = stopNamer(random);
  const fromCentre = (node: number) => distance(nodes[node], CENTRE);
  return chosen
    .sort((a, b) => fromCentre(a) - fromCentre(b))
    .map((node, position) => {
      const { x, y, bank, level } = nodes[node];
      const [corner] = index.neighbors(x, y, 1, Infinity, onStreet);
      return { id: `s${position + 1}`, name: nameIn(nodes[corner].corner?.district ?? 0), node, bank, level, x, y };
    });
}

/** Four stops in line with the bridge, two on the main roads of each bank where it has as many. */
export function chooseShowcaseRoute(stops: Stop[], { from, to }: Segment): string[] {
  const index = indexPoints(stops);
  const radius = Math.min(index.maxX - index.minX, index.maxY - index.minY) / 2;
  const route: number[] = [];
  for (const reach of SHOWCASE_REACHES) {
    const spans = 0.5 + (reach * radius) / distance(from, to);
    const nearest = (accept: (stop: number) => boolean) =>
      index.neighbors(from.x + spans * (to.x - from.x), from.y + spans * (to.y - from.y), 1, Infinity, accept)[0];
    const isFree = (stop: number) => !route.includes(stop);
    const { bank } = reach < 0 ? from : to;
    route.push(
      nearest((stop) => isFree(stop) && stops[stop].bank === bank && stops[stop].level !== STREET) ?? nearest(isFree),
    );
  }
  return route.map((stop) => stops[stop].id);
}
