import type { Method } from './method.ts';
import { idempotent, segmentTree, spanner, subtractive } from './trees/trees.ts';
import { tuned } from './tuned/tuned.ts';

export const METHODS = { tuned, spanner, 'segment-tree': segmentTree, subtractive, idempotent } satisfies Record<
  string,
  Method
>;

export type MethodName = keyof typeof METHODS;
