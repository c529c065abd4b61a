import type { Coordinate } from 'ol/coordinate.js';
import { fromLonLat } from 'ol/proj.js';
import { roadMap } from '../state/dataset.ts';

/** Degrees go to the Mercator of map tiles. A plane is drawn as it is. */
export function project(position: number[]): Coordinate {
  return roadMap.value?.coordinates === 'geographic' ? fromLonLat(position) : position;
}
