import type { Random } from '@pairway/arrays';
import Flatbush from 'flatbush';

export const TURN = 2 * Math.PI;

/** The usual distance between junctions, in metres. */
export const BLOCK = 100;

/** Metres from the town's centre. */
export interface Point {
  x: number;
  y: number;
}

export const CENTRE: Point = { x: 0, y: 0 };

export const distance = (a: Point, b: Point): number => Math.sqrt((a.x - b.x) ** 2 + (a.y - b.y) ** 2);

export const polar = (radius: number, angle: number): Point => ({
  x: radius * Math.cos(angle),
  y: radius * Math.sin(angle),
});

export const between = (random: Random, low: number, high: number): number => low + (high - low) * random.fraction();

export function indexPoints(points: readonly Point[]): Flatbush {
  const index = new Flatbush(points.length);
  for (const { x, y } of points) index.add(x, y);
  index.finish();
  return index;
}

/** A smooth random curve: sine waves whose length grows from `shortest` to `longest`, each as steep as `slope`. */
export function meander(random: Random, shortest: number, longest: number, slope: number): (at: number) => number {
  const waves: { scale: number; phase: number }[] = [];
  for (let length = shortest; length <= Math.max(shortest, longest); length *= 2.6) {
    waves.push({ scale: length / TURN, phase: TURN * random.fraction() });
  }
  const steepness = slope / Math.sqrt(waves.length);
  // Every wave is zero at zero, which keeps the centre in place.
  return (at) =>
    steepness *
    waves.reduce((sum, { scale, phase }) => sum + scale * (Math.sin(at / scale + phase) - Math.sin(phase)), 0);
}

/** Bends the plane, so that circles and straight lines look grown. It is made of shears, which never fold. */
export function randomWarp(random: Random, radius: number): (point: Point) => Point {
  const shiftX = meander(random, 2600, 3 * radius, 0.3);
  const shiftY = meander(random, 3100, 3 * radius, 0.3);
  return (point) => {
    const x = point.x + shiftX(point.y);
    return { x, y: point.y + shiftY(x) };
  };
}

/** The town's irregular edge. Gives a point's remoteness: the radius of the smallest such town that would hold it. */
export function randomOutline(random: Random): (point: Point) => number {
  const lobes = [2, 3, 5, 8, 13].map((count) => ({ count, phase: TURN * random.fraction() }));
  return (point) => {
    const angle = Math.atan2(point.y, point.x);
    const bulge = lobes.reduce((sum, { count, phase }) => sum + Math.sin(count * angle + phase) / (count + 7), 0);
    return distance(point, CENTRE) / (1 + bulge);
  };
}
