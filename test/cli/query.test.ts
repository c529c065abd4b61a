import { expect, test } from 'vitest';
import { linesOf, ndjson, Project } from '../support/index.ts';

test('answers one route, in words or as JSON', async () => {
  const project = await new Project().built();
  expect(linesOf(await project.succeed(['query', 'A', 'D', '--include', 'path']))).toEqual([
    'Demand  15 trips',
    'Cost    6',
    'Leg 1   A → B → C → D',
  ]);
  expect(await project.json(['query', 'A', 'D', '--round-trip'])).toMatchObject({ demand: 63, cost: 12 });
});

test('counts each pair once, however the legs overlap', async () => {
  const project = await new Project().built();
  const cases = [
    [{ route: ['D', 'A'] }, 16 + 32],
    [{ route: ['A', 'C', 'A', 'C'] }, 1 + 2 + 32],
    [{ route: ['B', 'B'] }, 0],
    [{ pair: [[...'AB'], [...'CD']] }, 2 + 4],
    [{ pair: [[...'AC'], [...'BD']] }, 1 + 2 + 4 + 8 + 32],
  ];
  expect(await project.answers(cases.map(([request]) => request))).toMatchObject(
    cases.map(([, demand]) => ({ demand })),
  );
});

test('takes a waypoint as a stop, else a node, unless it says which', async () => {
  const project = await new Project({
    'stops.csv': 'stop_id,node_id\nA,C\n',
    'demand.csv': 'origin,destination\nA,A\n',
  }).built('--stops', 'stops.csv');
  const answers = await project.answers(
    ['A', 'stop:A', 'node:A', 'B', 'stop:B'].map((from) => ({ route: [from, 'D'] })),
  );
  expect(answers.map(({ cost, error }) => cost ?? error.code)).toEqual([3, 3, 6, 5, 'unknown_place']);
});

test('a batch gives each line its answer or error, in order', async () => {
  const cases = [
    [{ route: ['A', 'B'] }, 1],
    ['{"route": [', 'bad_request'],
    ['null', 'bad_request'],
    [{ route: ['A'] }, 'bad_request'],
    [{ route: ['A', 'Z'] }, 'unknown_place'],
    [{ route: ['A', 'X'] }, 'no_route'],
    [{ route: ['A', 'B'], layer: 'freight' }, 'unknown_layer'],
    [{ route: ['C', 'D'] }, 8],
  ];
  const project = await new Project({ 'requests.ndjson': ndjson(cases.map(([request]) => request)) }).built();
  const answers = linesOf(await project.succeed(['query', '--batch', 'requests.ndjson'])).map((line) =>
    JSON.parse(line),
  );
  expect(answers.map(({ demand, error }) => demand ?? error.code)).toEqual(cases.map(([, expected]) => expected));
});

test('reads settings from PAIRWAY_ variables, and lets flags overrule them', async () => {
  const project = await new Project().built('--store', 'elsewhere', '--dataset', 'village');
  const demand = async (settings, ...flags) => {
    const env = { PAIRWAY_STORE: 'elsewhere', PAIRWAY_DATASET: 'village', ...settings };
    return (await project.json(['query', 'A', 'D', ...flags], { env })).demand;
  };
  expect(await demand({ PAIRWAY_ROUND_TRIP: 'true' })).toBe(63);
  expect(await demand({ PAIRWAY_ROUND_TRIP: 'false', PAIRWAY_LAYER: '' })).toBe(15);
  expect(await demand({ PAIRWAY_DATASET: 'other' }, '--dataset', 'village')).toBe(15);
});
