import { buildHierarchy, type ContractionOrder, fewestDeletedNeighbours, type Network } from '@pairway/network';
import type { Method } from './method.ts';
import { dissectionDepths } from './partition/dissection.ts';
import { wholeGraph } from './partition/part.ts';
import { baseOfHierarchy } from './path-base.ts';

/** B is the links and shortcuts of a contraction hierarchy, so these methods differ only in their order. */
function contractedIn(orderFor: (network: Network) => ContractionOrder): Method {
  return {
    cover: 'disjoint',
    build(input) {
      const { network, seed, onProgress } = input;
      return baseOfHierarchy(input, buildHierarchy(network, orderFor(network), { seed, onProgress }));
    },
  };
}

/** Every node ties, which leaves the order to the seed. */
const byLot: ContractionOrder = () => 0;

function separatorsLast(network: Network): ContractionOrder {
  const depths = dissectionDepths(wholeGraph(network));
  return (node) => -depths[node];
}

export const randomOrder = contractedIn(() => byLot);
export const deletedNeighbours = contractedIn(() => fewestDeletedNeighbours);
export const nestedDissection = contractedIn(separatorsLast);
