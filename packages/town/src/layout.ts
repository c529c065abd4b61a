import type { Random } from '@pairway/arrays';
import { choosePattern, layCorners, type Pattern } from './districts.ts';
import { BLOCK, indexPoints, type Point, randomOutline, randomWarp } from './geometry.ts';
import { planMainRoads, type Stretch } from './plan.ts';
import { type Crossing, River } from './river.ts';

/** More land than a node takes in any town, so that there are always nodes to spare. In square metres. */
const LAND_PER_NODE = 1.9 * BLOCK ** 2;
/** How far the plan must reach, in town radii, to cover every bulge of the edge. */
const PLAN_REACH = 1.4;
/** Keeps street corners far enough from a main road that the road's segments are Delaunay edges. */
const ROAD_CLEARANCE = 0.62 * BLOCK;
/** Main roads count as this much less remote than streets, so they run on into the country. */
const MAIN_ROAD_REMOTENESS = 0.9;

/** The levels below those of the main roads, which count up from 0. */
export const STREET = -2;
export const QUAY = -1;

/** A place for a node. */
export interface Site extends Point {
  bank: number;
  /** That of the best road through it. */
  level: number;
  /** Set for street corners only. */
  corner?: { district: number; row: number; pattern: Pattern };
}

/** A segment of a quay, a bridge or a main road. */
export interface Segment {
  from: Site;
  to: Site;
  level: number;
}

export interface Layout {
  sites: Site[];
  /** Some have an end beyond the town's edge, which is not among `sites`. */
  segments: Segment[];
  centralBridge: Segment;
}

/** Lays out more town than is asked for, and keeps the `siteCount` least remote sites. */
export function layOutTown(random: Random, siteCount: number): Layout {
  const radius = Math.sqrt((siteCount * LAND_PER_NODE) / Math.PI);
  const warp = randomWarp(random, radius);
  const remotenessOf = randomOutline(random);
  const river = new River(random, PLAN_REACH * radius + 10 * BLOCK);
  const { sectors, stretches } = planMainRoads(random, PLAN_REACH * radius);
  const bent = stretches.map(({ level, points }) => ({ level, points: points.map(warp) }));
  const { sites, segments, centralBridge } = layMainRoads(bent, river);

  const mainRoads = indexPoints(sites);
  for (const [district, sector] of sectors.entries()) {
    const pattern = choosePattern(random, district);
    for (const corner of layCorners(random, sector, pattern)) {
      const point = warp(corner);
      if (remotenessOf(point) > radius || river.quayFor(point) !== undefined) continue;
      const { x, y } = point;
      if (mainRoads.neighbors(x, y, 1, ROAD_CLEARANCE).length > 0) continue;
      sites.push({ x, y, bank: river.bankOf(point), level: STREET, corner: { district, row: corner.row, pattern } });
    }
  }

  const remoteness = Float64Array.from(
    sites,
    (site) => remotenessOf(site) * (isOnFastRoad(site) ? MAIN_ROAD_REMOTENESS : 1),
  );
  const edge = remoteness.slice().sort()[Math.min(siteCount, sites.length) - 1];
  return { sites: sites.filter((_, index) => remoteness[index] <= edge), segments, centralBridge };
}

const isOnFastRoad = (site: Site): boolean => site.level > 0;

/** A main road that meets the river follows the quay, and crosses only where it gets a bridge. */
function layMainRoads(stretches: Stretch[], river: River): Layout {
  const quays: Site[] = river.quays.map(({ x, y }, quay) => ({ x, y, bank: quay % 2, level: QUAY }));
  const segments: Segment[] = quays.slice(2).map((to, quay) => ({ from: quays[quay], to, level: QUAY }));
  const crossings: Crossing[] = [];
  // Stretches that meet share a site, found by its position to the metre.
  const inland = new Map<string, Site>();
  const siteAt = ({ x, y }: Point): Site => {
    const key = `${Math.round(x)} ${Math.round(y)}`;
    const site = inland.get(key) ?? { x, y, bank: river.bankOf({ x, y }), level: QUAY };
    inland.set(key, site);
    return site;
  };

  for (const { level, points } of stretches) {
    let from: Site | undefined;
    for (const point of points) {
      const quay = river.quayFor(point);
      const to = quay === undefined ? siteAt(point) : quays[quay];
      to.level = Math.max(to.level, level);
      if (from?.bank === to.bank) segments.push({ from, to, level });
      else if (from !== undefined && quay !== undefined) crossings.push({ station: quay >> 1, level });
      from = to;
    }
  }
  const bridges = river
    .chooseBridges(crossings)
    .map(({ station, level }) => ({ from: quays[2 * station], to: quays[2 * station + 1], level }));
  return { sites: [...quays, ...inland.values()], segments: [...segments, ...bridges], centralBridge: bridges[0] };
}
