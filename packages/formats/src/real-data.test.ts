import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, test } from 'vitest';
import { readDemand, readNetwork, readNodes } from './index.ts';
import { collect, noting } from './scratch.fixture.ts';

const folder = process.env.PAIRWAY_TEST_DATA;
beforeEach(({ skip }) => skip(!folder, 'PAIRWAY_TEST_DATA does not name the folder of public test data'));

const textOf = (file) => readFileSync(join(folder, file), 'utf8');
const declared = (file, tag) => Number(textOf(file).match(new RegExp(`<${tag}>\\s*(\\S+)`))[1]);
const network = (file) => readNetwork(join(folder, file), noting());

async function totalOf(file) {
  const rows = await collect(readDemand(join(folder, file), noting()));
  return rows.reduce((total, { value }) => total + (value ?? 0), 0);
}

const WITH_TRIPS = [
  'Anaheim/Anaheim',
  'Berlin-Center/berlin-center',
  'Berlin-Friedrichshain/friedrichshain-center',
  'Chicago-Sketch/ChicagoSketch',
  'SiouxFalls/SiouxFalls',
  'Winnipeg/Winnipeg',
];

test.each([...WITH_TRIPS, 'Sydney/Sydney'])('%s has the links and zones that it declares', async (name) => {
  const file = `tntp/${name}_net.tntp`;
  const { draft, stops } = await network(file);
  expect(draft.cost.length).toBe(declared(file, 'NUMBER OF LINKS'));
  expect(draft.terminals.size).toBe(declared(file, 'FIRST THRU NODE') - 1);
  expect(new Set(stops.map(({ id }) => id)).size).toBe(declared(file, 'NUMBER OF ZONES'));
});

test.each(WITH_TRIPS)('%s has the trips that it declares', async (name) => {
  const file = `tntp/${name}_trips.tntp`;
  expect(await totalOf(file)).toBeCloseTo(declared(file, 'TOTAL OD FLOW'), 3);
});

test.each([
  ['tndp/mandl1_demand.txt', 15_570],
  ['gmns/Lima/demand.csv', 32_041],
])('%s holds %d trips', async (file, total) => {
  expect(await totalOf(file)).toBe(total);
});

test.each([
  ['tntp/Berlin-Center/berlin-center_node.tntp', 'plane'],
  ['tntp/Berlin-Friedrichshain/friedrichshain-center_node.tntp', 'plane'],
  ['tntp/Chicago-Sketch/ChicagoSketch_node.tntp', 'plane'],
  ['tntp/SiouxFalls/SiouxFalls_node.tntp', 'geographic'],
  ['tntp/Sydney/Sydney_node.tntp', 'geographic'],
  ['tndp/mandl1_nodes.txt', 'geographic'],
  ...[0, 1, 2, 3].map((number) => [`tndp/mumford${number}_nodes.txt`, 'plane']),
  ['bengaluru/nodes.csv', 'geographic'],
  ['paper/california-nodes.csv', 'geographic'],
  ['paper/oldenburg-nodes.csv', 'plane'],
])('%s places every node, as %s', async (file, coordinates) => {
  const { draft } = await network(file.replace('nodes.', 'links.').replace('node.', 'net.'));
  await readNodes(join(folder, file), draft, noting());
  expect(draft.coordinates).toBe(coordinates);
  expect(draft.nodeIds.filter((_, node) => Number.isNaN(draft.x.values[node]))).toEqual([]);
});
