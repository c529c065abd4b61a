export type { Cover, CoverKind, Piece } from './covers/cover.ts';
export { createCover } from './covers/index.ts';
export { type CellValues, Expander, type Expansion } from './expansion.ts';
export { Itinerary } from './itinerary.ts';
export { CellLayout, SET_COUNT_MAX, TILE_CELLS } from './layout.ts';
export { Matches } from './matches.ts';
export { Planner, type Reading } from './planner.ts';
export { RunTrie } from './run-trie.ts';
export { buildRunTable, compareRuns, type Runs, type RunTable, sortRuns, stopOfToken, tokensOf } from './runs.ts';
