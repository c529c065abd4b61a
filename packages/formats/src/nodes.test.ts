import { expect, test } from 'vitest';
import { readNetwork } from './network.ts';
import { readNodes } from './nodes.ts';
import { fileOf, noting } from './scratch.fixture.ts';

async function place(...features) {
  const { draft } = await readNetwork(fileOf('from,to,cost\n1,b,1'), noting());
  await readNodes(fileOf(JSON.stringify({ type: 'FeatureCollection', features })), draft, noting());
  return [draft.coordinates, ...draft.x.view()];
}

const point = (x, naming) => ({ type: 'Feature', geometry: { type: 'Point', coordinates: [x, 1.5] }, ...naming });

test.each([
  ['geographic', 0.5],
  ['plane', 690309.5],
])('GeoJSON points place nodes by a property or their own id, as %s', async (coordinates, x) => {
  const features = [point(x, { id: 0, properties: { Node_ID: 1 } }), point(2, { id: 'b' })];
  expect(await place(...features)).toEqual([coordinates, x, 2]);
});

test('a GeoJSON point with no id is refused', async () => {
  await expect(place(point(1, {}))).rejects.toThrow('feature 1: it has no node_id or id');
});
