export { type Snap, snapStops } from './snap-stops.ts';
