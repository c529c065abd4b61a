import type { Network } from './network.ts';
import { LINK_END, type Place } from './stops.ts';

export type Position = [x: number, y: number];

/** NaN where the network has no coordinates for the place. */
export function positionOf({ x, y, tail, head }: Network, place: Place): Position {
  if (typeof place === 'number') return [x[place], y[place]];
  const [{ link, offset }] = place;
  const along = (axis: Float64Array): number =>
    axis[tail[link]] + ((axis[head[link]] - axis[tail[link]]) * offset) / LINK_END;
  return [along(x), along(y)];
}
