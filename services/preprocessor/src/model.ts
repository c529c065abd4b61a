import { buildRunTable, type CoverKind, SET_COUNT_MAX } from '@pairway/aggregates';
import { countGroups } from '@pairway/arrays';
import type { Model } from '@pairway/dataset';
import type { Combine, Settings } from '@pairway/demand';
import { formatCount, PairwayError, quote } from '@pairway/errors';
import { buildHierarchy, leastGrowth, type Network, type Stops } from '@pairway/network';
import { METHODS, type MethodName, type MethodOptions } from '@pairway/path-base';
import type { Reporter } from './reporter.ts';

export interface ModelOptions extends Partial<Omit<MethodOptions, 'onProgress'>> {
  method?: MethodName;
}

const DEFAULT_METHOD: MethodName = 'tuned';

/** Pieces may overlap only where counting twice does no harm, and be taken away only where values can be. */
const COMBINES_SERVED: Record<CoverKind, Combine[]> = {
  disjoint: ['sum', 'max', 'min'],
  overlapping: ['max', 'min'],
  signed: ['sum'],
};

export function checkMethodServes({ layers }: Settings, { method = DEFAULT_METHOD }: ModelOptions): void {
  const served = COMBINES_SERVED[METHODS[method].cover];
  const unserved = layers.find(({ combine }) => !served.includes(combine));
  if (!unserved) return;
  throw new PairwayError(
    'bad_input',
    `--method ${method} serves only ${served.join(' and ')} layers, and layer ${quote(unserved.name)} is a ${unserved.combine}; choose another method`,
  );
}

export function buildModel(network: Network, stops: Stops, options: ModelOptions, { progress }: Reporter): Model {
  const { method = DEFAULT_METHOD, seed = 1, optimize = 'balanced', hops } = options;
  const stage = (name: string): ((fraction: number) => void) => {
    progress(name);
    return (fraction) => progress(name, fraction);
  };
  const hierarchy = buildHierarchy(network, leastGrowth, { onProgress: stage('Contracting the network') });
  const onProgress = stage('Choosing the base paths');
  const base = METHODS[method].build({ network, hierarchy, stops, isForIndex: true, seed, optimize, hops, onProgress });
  if (countGroups(base.runs.runs) > SET_COUNT_MAX) {
    throw new PairwayError(
      'too_large',
      `the index would have more than ${formatCount(SET_COUNT_MAX)} rows; use --optimize updates, or fewer stops`,
    );
  }
  return {
    network,
    hierarchy,
    stops,
    runs: buildRunTable(base.runs, METHODS[method].cover),
    method,
    basePathCount: base.pathCount,
  };
}
