export { type BuildOptions, type BuildSummary, build } from './build.ts';
export { loadDemand } from './demand-table.ts';
export * from './evaluate/index.ts';
export { type InputFiles, type Inputs, readInputs } from './inputs.ts';
export { buildModel, type ModelOptions } from './model.ts';
