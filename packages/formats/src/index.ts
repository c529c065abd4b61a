export { csvLine } from './cells.ts';
export { type DemandRow, readDemand } from './demand.ts';
export { type EventRow, readEvents } from './events.ts';
export { parseJsonKeepingIds } from './json.ts';
export { readLines } from './lines.ts';
export { readNetwork } from './network.ts';
export { readNodes } from './nodes.ts';
export type { ReadOptions } from './options.ts';
export { readStops } from './stops.ts';
