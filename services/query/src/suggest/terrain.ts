import type { Random } from '@pairway/arrays';
import type { Model } from '@pairway/dataset';
import type { Neighbours } from './neighbours.ts';
import type { Pace } from './pace.ts';
import type { Goal } from './request.ts';
import type { Tracer } from './tracer.ts';

/** What either kind of search works with. */
export interface Terrain {
  goal: Goal;
  model: Model;
  pace: Pace;
  random: Random;
  tracer: Tracer;
  neighbours: Neighbours;
}

/** The end of a random walk among neighbours, which favours the nearest. */
export function wander({ neighbours, random }: Terrain, from: number, steps: number): number {
  let stop = from;
  for (let step = 0; step < steps; step++) {
    const near = neighbours.of(stop);
    stop = near[Math.floor(near.length * random.fraction() ** 3)] ?? stop;
  }
  return stop;
}
