import { NetworkDraft } from '@pairway/network';

const source = { file: 'generated' };

/** A small random network with all that makes routing hard: ties, zero costs, loops, parallel links and terminals. */
export function awkwardNetwork(random, { nodeCount = 25, twoWay = false } = {}) {
  const draft = new NetworkDraft();
  const connect = (from, to) => {
    const cost = random.pick([0, 1, 1, 1, 2, 0.1, 0.2, 0.3]);
    if (twoWay || random.fraction() < 0.9) draft.addLink(`n${from}`, `n${to}`, cost);
    draft.addLink(`n${to}`, `n${from}`, cost);
  };
  for (let node = 1; node < nodeCount; node++) connect(node, node - 1 - random.below(Math.min(node, 3)));
  for (let extra = 0; extra < nodeCount / 2; extra++) connect(random.below(nodeCount), random.below(nodeCount));
  if (random.fraction() < 0.5) draft.terminals.add(random.below(nodeCount));
  return draft;
}

/** A two-way tree in which each node hangs on one of the `reach` nodes before it. A reach of 1 makes a line. */
export function randomTree(random, nodeCount, reach) {
  const draft = new NetworkDraft();
  const ids = random.permutation(nodeCount);
  for (let node = 1; node < nodeCount; node++) {
    const [from, to] = [node, node - 1 - random.below(Math.min(node, reach))].map((index) => `n${ids[index]}`);
    const cost = 1 + random.below(9);
    draft.addLink(from, to, cost);
    draft.addLink(to, from, cost);
  }
  return draft;
}

/** Stops on nodes, along links and at their very ends, sharing points, and with several places. */
export function awkwardStops(random, draft, count = 30) {
  return Array.from({ length: count }, (_, index) => {
    const link = random.below(draft.cost.length);
    const [from, to] = [draft.tail, draft.head].map((ends) => draft.nodeIds[ends.values[link]]);
    const onLink = { from, to, offset: random.pick([0, 0.25, 0.5, 0.5, 1]), bothDirections: random.fraction() < 0.3 };
    const id = `s${random.fraction() < 0.25 ? random.below(index + 1) : index}`;
    return { id, place: random.fraction() < 0.5 ? { node: from } : onLink, source };
  });
}
