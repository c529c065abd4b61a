export type { DrivingSide } from './kerb.ts';
export { type Snap, type SnapOptions, snapStops } from './snap-stops.ts';
