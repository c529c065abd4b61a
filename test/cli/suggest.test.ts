import { expect, test } from 'vitest';
import { serve } from '../http/harness.ts';
import { linesOf, Project, realData, until } from '../support/index.ts';

test('suggests routes, in words or as JSON', async () => {
  const project = await new Project({ 'today.json': '[["D", "A"]]' }).built();
  expect(linesOf(await project.succeed(['suggest', '--top', '1']))).toEqual([
    'Demand  Cost  Stops  Waypoints',
    '    48     6      4  D → A',
    '48 trips in all, on 1 route',
  ]);
  expect(await project.json(['suggest', '--lines', '1', '--beyond', 'today.json'])).toEqual({
    demand: 15,
    layer: 'trips',
    routes: [{ route: ['A', 'D'], demand: 15, cost: 6, stopCount: 4 }],
  });
  expect(await project.succeed(['suggest', '--max-cost', '0.5'])).toContain('Found no route within the limits');
  expect(await project.fail(['suggest', '--min-stops', '4', '--max-stops', '3'])).toContain('at least 4 stops');
});

test('suggests over HTTP, at once or as a stream of progress', async () => {
  const { url, get, post } = await serve();
  const { body: result } = await post('/v1/suggest', { lines: 1, maxStops: 2, roundTrip: false });
  expect(result.routes).toEqual([{ route: ['C', 'B'], demand: 32, cost: 2, stopCount: 2 }]);
  expect((await get('/v1/suggest?lines=1&maxStops=2&roundTrip=false')).body).toEqual(result);
  expect(await get('/v1/suggest?top=many')).toMatchObject({ status: 400, body: { error: { code: 'bad_request' } } });

  const eventsOf = async (query) => {
    const response = await fetch(`${url}/v1/suggest?${query}`, { headers: { accept: 'text/event-stream' } });
    const events = (await response.text()).matchAll(/^event: (\w+)\ndata: (.*)$/gm);
    return [...events].map(([, name, data]) => [name, JSON.parse(data)]);
  };
  const events = await eventsOf('lines=1&maxStops=2');
  expect(events.slice(-2)).toEqual([
    ['progress', { fraction: 1 }],
    ['result', result],
  ]);
  expect(await eventsOf('layer=freight')).toMatchObject([['error', { error: { code: 'unknown_layer' } }]]);
});

test('a client that leaves frees its place for another search', async () => {
  const { url, get } = await serve();
  const leave = new AbortController();
  const start = (accept) =>
    fetch(`${url}/v1/suggest?lines=500&timeLimit=600`, { headers: { accept }, signal: leave.signal });
  for (const accept of ['application/json', 'text/event-stream']) {
    // A search of the test's own may hold the place for a moment.
    void until(async () => !/unavailable/.test(await (await start(accept)).text())).catch(() => {});
  }
  await until(async () => (await get('/v1/suggest')).status === 503);
  leave.abort();
  await until(async () => {
    const replies = await Promise.all([get('/v1/suggest?lines=2'), get('/v1/suggest?lines=2')]);
    return replies.every(({ status }) => status === 200);
  });
  expect((await get('/v1/suggest')).body.demand).toBeGreaterThan(0);
});

test.for([
  ['mandl1', 4, 8, 30, 92],
  ['mumford0', 12, 15, 35, 96],
])(
  '%s: %i lines of %i stops and cost %i serve %i percent directly',
  async ([name, lines, stops, cost, percent], context) => {
    const [network, demand] = ['links', 'demand'].map((kind) => realData(context, `tndp/${name}_${kind}.txt`));
    const project = new Project();
    const { layers } = await project.json(['build', '--network', network, '--demand', demand]);
    const limits = ['--lines', lines, '--max-stops', stops, '--max-cost', cost].map(String);
    const suggestions = await project.json(['suggest', ...limits, '--round-trip', '--time-limit', '600']);
    expect((100 * suggestions.demand) / layers[0].total).toBeGreaterThanOrEqual(percent);
  },
);
