import { groupByKey, range } from '@pairway/arrays';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { componentSizes } from './components.ts';

const NODE_COUNT = 12;

test('agrees with a search from every node', () => {
  const anyNode = fc.nat(NODE_COUNT - 1);
  const property = fc.property(fc.array(fc.tuple(anyNode, anyNode), { maxLength: 30, size: 'max' }), (links) => {
    const reach = Array.from(range(NODE_COUNT), (start) => {
      const reached = new Set([start]);
      for (const node of reached) for (const [from, to] of links) if (from === node) reached.add(to);
      return reached;
    });
    const expected = reach.map((reached, node) => [...reached].filter((other) => reach[other].has(node)).length);
    const [tail, head] = [0, 1].map((end) => Int32Array.from(links, (link) => link[end]));
    expect([...componentSizes(groupByKey(tail, NODE_COUNT), head)]).toEqual(expected);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test('follows a ring far longer than the call stack', () => {
  const tail = range(200_000);
  const head = tail.map((node) => (node + 1) % tail.length);
  expect(new Set(componentSizes(groupByKey(tail, tail.length), head))).toEqual(new Set([tail.length]));
});
