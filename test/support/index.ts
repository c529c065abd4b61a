export { type Outcome, type Running, runCli, runProgram, startCli } from './programs.ts';
export { realData } from './real-data.ts';
export { tempFolder, uniqueName } from './scratch.ts';
export { until } from './until.ts';
