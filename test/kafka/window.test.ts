import { expect, test } from 'vitest';
import { ndjson, uniqueName, until } from '../support/index.ts';
import { projectOn } from './topic.ts';

const WINDOW_MS = 400_000;

test('old demand leaves a window exactly once, with two updaters and no new events', async () => {
  const config = { layers: { recent: { of: 'trips', window: '400s', step: '1s' } } };
  const project = await projectOn(uniqueName(), { 'pairway.json': JSON.stringify(config) }).built(
    '--config',
    'pairway.json',
  );
  const updaters = [project.start(['update']), project.start(['update'])];
  await Promise.all(updaters.map((updater) => updater.waitForOutput(/updating/)));

  const nowMs = Date.now();
  const leaving = Array.from({ length: 60 }, (_, at) => ({
    origin: 'ABC'[at % 3],
    destination: 'D',
    time: nowMs - WINDOW_MS + 4000 + 100 * at,
  }));
  await project.succeed(['publish', '-'], { input: ndjson([...leaving, { origin: 'A', destination: 'B', value: 7 }]) });

  await until(async () => (await project.demand('A', 'D')) === 15 + 67);
  await until(() => Date.now() > nowMs + 11_000);
  expect(await project.demand('A', 'D', '--layer', 'recent')).toBe(7);
  expect(await project.succeed(['export', '--layer', 'recent'])).toBe('origin,destination,value\nA,B,7\n');
  await project.succeed(['verify']);
});
