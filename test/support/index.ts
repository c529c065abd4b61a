export { deadServerPort } from './dead-server.ts';
export { type Outcome, type Running, runCli, runProgram, startCli } from './programs.ts';
export { BUILD, linesOf, ndjson, Project } from './project.ts';
export { realData } from './real-data.ts';
export { tempFolder, uniqueName } from './scratch.ts';
export { until } from './until.ts';
