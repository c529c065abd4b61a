export { type CellValues, Expander, type Expansion } from './expansion.ts';
export { CellLayout, SET_COUNT_MAX, TILE_CELLS } from './layout.ts';
export { Planner } from './planner.ts';
export { buildRunTable, type RunTable } from './runs.ts';
