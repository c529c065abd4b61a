import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Project, realData } from '../support/index.ts';

/** Each trip's origin, destination and value, read in the most obvious way. */
function readTrips(file) {
  const blocks = readFileSync(file, 'utf8').split('Origin').slice(1);
  return blocks.flatMap((block) => {
    const origin = String(Number.parseInt(block, 10));
    const cells = [...block.matchAll(/(\d+)\s*:\s*([^\s;]+)/g)];
    return cells.map(([, destination, value]) => ({ origin, destination, value: Number(value) }));
  });
}

const totalOf = (trips) => trips.reduce((total, { value }) => total + Math.round(value * 1000), 0) / 1000;

test.for([
  ['SiouxFalls/SiouxFalls', 24],
  ['Anaheim/Anaheim', 38],
  ['Winnipeg/Winnipeg', 147],
  ['Chicago-Sketch/ChicagoSketch', 387],
])('%s: a route that loops twice serves all the trips between its stops', async ([name, zones], context) => {
  const [network, demand] = ['net', 'trips'].map((kind) => realData(context, `tntp/${name}_${kind}.tntp`));
  const trips = readTrips(demand);
  const project = new Project();
  expect(await project.json(['build', '--network', network, '--demand', demand])).toMatchObject({
    stops: zones,
    layers: [{ total: totalOf(trips) }],
  });

  // On it, every stop comes both before and after every other.
  const loop = [1, 12, 20, zones];
  const [answer] = await project.answers([{ route: [...loop, ...loop, 1], include: ['stops'] }]);
  const stops = new Set(answer.stops);
  const served = trips.filter(({ origin: from, destination: to }) => from !== to && stops.has(from) && stops.has(to));
  expect(answer.demand).toBeGreaterThan(0);
  expect(answer.demand).toBe(totalOf(served));
});
