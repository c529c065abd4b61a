import { deletedNeighbours, nestedDissection, randomOrder } from './hierarchies.ts';
import type { Method, MethodName } from './method.ts';
import { separator } from './separator/separator.ts';
import { transitNodes } from './transit-nodes.ts';
import { idempotent, segmentTree, spanner, subtractive } from './trees/trees.ts';
import { tuned } from './tuned/tuned.ts';

export const METHODS = {
  tuned,
  random: randomOrder,
  'deleted-neighbours': deletedNeighbours,
  'nested-dissection': nestedDissection,
  separator,
  'transit-nodes': transitNodes,
  spanner,
  'segment-tree': segmentTree,
  subtractive,
  idempotent,
} satisfies Record<MethodName, Method>;
