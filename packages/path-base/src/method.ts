import type { CoverKind, Runs } from '@pairway/aggregates';
import type { Hierarchy, Network, Stops } from '@pairway/network';

/** Kept apart from the methods, so that the command line can offer them without loading any. */
export const METHOD_NAMES = [
  'tuned',
  'random',
  'deleted-neighbours',
  'nested-dissection',
  'separator',
  'transit-nodes',
  'spanner',
  'segment-tree',
  'subtractive',
  'idempotent',
] as const;
export type MethodName = (typeof METHOD_NAMES)[number];

export const GOALS = ['updates', 'balanced', 'queries'] as const;
export type Goal = (typeof GOALS)[number];

export interface MethodOptions {
  seed: number;
  /** For `tuned`. */
  optimize: Goal;
  /** For `spanner`: the most pieces on a line. Unset: linear size, with inverse-Ackermann hops. */
  hops?: number;
  onProgress?(fraction: number): void;
}

export interface MethodInput extends MethodOptions {
  network: Network;
  /** The one used for routing. */
  hierarchy: Hierarchy;
  stops: Stops;
  /** Whether the base is for an index, which may leave out base paths that no query needs, or is to be measured whole. */
  isForIndex: boolean;
}

export interface PathBase {
  /** The stops along the base paths. */
  runs: Runs;
  /** |B|. */
  pathCount: number;
}

/** A way to choose optimal paths such that every optimal path is made of a few of them. */
export interface Method {
  /** How a route is made of them, which also decides the layers that the method can serve. */
  cover: CoverKind;
  /** Throws `bad_input` for a kind of network that it cannot serve, and `too_large` for a base that it cannot hold. */
  build(input: MethodInput): PathBase;
}
