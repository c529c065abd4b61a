import { expect, test } from 'vitest';
import { readNetwork } from '../network.ts';
import { linksOf } from '../networks.fixture.ts';
import { readNodes } from '../nodes.ts';
import { fileOf, noting } from '../scratch.fixture.ts';

const GRAPH = 'c from a to b\nc\np sp 2 2\na 1 2 535\n\nc between\na\t2  1 0\n';

test('arcs are links, and a wrong count is noted', async () => {
  const options = noting();
  expect(linksOf(await readNetwork(fileOf(GRAPH), options))).toEqual(['1>2 535', '2>1 0']);
  expect(options.notes).toEqual([]);
  await readNetwork(fileOf(`${GRAPH}a 1 1 1`), options);
  expect(options.notes).toEqual([expect.stringContaining('declares 2 "a" lines but holds 3')]);
});

test.each([
  ['geographic', -73.530767, 'v 1 -73530767 41085396\nv 2 -122530538 37086098'],
  ['plane', 500000, 'v 1 500000 4640000\nv 2 500100 4640100'],
])('coordinates are %s, from x = %d', async (coordinates, x, lines) => {
  const { draft } = await readNetwork(fileOf(GRAPH), noting());
  await readNodes(fileOf(`c node id x y\np aux sp co 2\n${lines}`), draft, noting());
  expect([draft.coordinates, draft.x.values[0]]).toEqual([coordinates, x]);
});

test.each([
  ['line 8: "a 1 2" is not of the form "a FROM TO COST"', 'a 1 2'],
  ['line 8: "p sp 2 2" is not of the form', 'p sp 2 2'],
  ['line 8: the cost -3 is negative', 'a 1 2 -3'],
  ['line 8: the cost "1,500" is not a finite number', 'a 1 2 1,500'],
])('refuses: %s', async (cause, line) => {
  await expect(readNetwork(fileOf(GRAPH + line), noting())).rejects.toThrow(cause);
});
