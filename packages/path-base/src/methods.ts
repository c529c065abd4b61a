import type { Method } from './method.ts';
import { tuned } from './tuned/tuned.ts';

export const METHODS = { tuned } satisfies Record<string, Method>;

export type MethodName = keyof typeof METHODS;
