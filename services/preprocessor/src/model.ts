import { buildRunTable } from '@pairway/aggregates';
import { countGroups, membersOf } from '@pairway/arrays';
import type { Model } from '@pairway/dataset';
import {
  buildHierarchy,
  fewestDeletedNeighbours,
  type Network,
  type Stops,
  StopWalker,
  type Visits,
} from '@pairway/network';
import { baseOfHierarchy } from '@pairway/path-base';
import type { Reporter } from './reporter.ts';

export function buildModel(network: Network, stops: Stops, { progress }: Reporter): Model {
  const hierarchy = buildHierarchy(network, fewestDeletedNeighbours, {
    onProgress: (fraction) => progress('Contracting the network', fraction),
  });
  const base = baseOfHierarchy(hierarchy);
  progress('Listing the stops of each base path');
  const walker = new StopWalker(network, stops);
  function* visits(): Generator<Visits> {
    for (let path = 0; path < countGroups(base); path++) yield walker.alongBasePath(membersOf(base, path));
  }
  const placed = [...stops.homes.keys()].filter((stop) => stops.homes[stop] !== null);
  const runs = buildRunTable(stops.ids.length, placed, visits());
  return { network, hierarchy, stops, runs, method: 'deleted-neighbours', basePathCount: countGroups(base) };
}
