export type { RunningServer } from '@pairway/service';
export { type ServerOptions, startServer } from './server.ts';
