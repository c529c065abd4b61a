import { expect, test } from 'vitest';
import { readNetwork } from '../network.ts';
import { linksOf } from '../networks.fixture.ts';
import { readNodes } from '../nodes.ts';
import { fileOf, noting } from '../scratch.fixture.ts';

const EDGES = '0 0 1 0.25\n1 2 1 7\n';
const read = (content, flags = {}) => readNetwork(fileOf(content), noting(flags));

test.each([
  ['', ''],
  ['EdgeID StartNodeID EndNodeID L2Distance\n', 'NodeID Longitude Latitude\n'],
])('roads are two-way, and cnode places them, under the header %j', async (edgeHeader, nodeHeader) => {
  const network = await read(edgeHeader + EDGES, { undirected: true });
  expect(linksOf(network)).toEqual(['0>1 0.25', '1>0 0.25', '2>1 7', '1>2 7']);
  await readNodes(fileOf(`${nodeHeader}0 -121.9 41.9\n1 -121.8 41.7\n2 -121.7 41.5`), network.draft, noting());
  expect([network.draft.coordinates, ...network.draft.x.view()]).toEqual(['geographic', -121.9, -121.8, -121.7]);
});

test('a table of the same shape under its own header stays one way', async () => {
  expect(linksOf(await read(`id from to cost\n${EDGES}`))).toEqual(['0>1 0.25', '2>1 7']);
});

test('a short row is refused by its line', async () => {
  await expect(read(`${EDGES}2 2 0\n`)).rejects.toThrow(/line 3: .* this row has 3/);
});
