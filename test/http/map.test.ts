import { expect, test } from 'vitest';
import { BUILD, tempFolder } from '../support/index.ts';
import { serve } from './harness.ts';

const TILES = 'https://tiles.example/{z}/{x}/{y}.png';

test('serves each road once and each stop with its demand, and follows a rebuild', async () => {
  const { project, url, get } = await serve(['--base-map', TILES]);
  expect((await get('/v1/network')).body).toEqual({ coordinates: null, mainRoads: [], minorRoads: [], isWhole: true });
  expect((await get('/v1/stops?layer=none')).status).toBe(404);

  const nodes = 'node_id,lon,lat\nA,1.5,0\nB,2.5,0\nC,3.5,0\nD,4.5,0\nX,5.5,0\n';
  await project.succeed([...BUILD, '--nodes', `${tempFolder({ 'nodes.csv': nodes })}/nodes.csv`]);
  const { mainRoads, minorRoads, baseMap } = (await get('/v1/network')).body;
  const segments = [...mainRoads, ...minorRoads].flatMap((line) =>
    line.flatMap((x, at) => (at % 2 === 0 && at > 0 ? [[line[at - 2], x].sort().join(' ')] : [])),
  );
  expect(segments.sort()).toEqual(['1.5 2.5', '1.5 4.5', '2.5 3.5', '3.5 4.5']);
  expect(mainRoads).toEqual([[1.5, 0, 2.5, 0]]);
  expect(baseMap).toEqual({ url: TILES });
  expect((await get('/v1/stops')).body).toEqual([
    { id: 'A', position: [1.5, 0], demand: 1 + 2 + 16 },
    { id: 'B', position: [2.5, 0], demand: 1 + 4 + 32 + 64 },
    { id: 'C', position: [3.5, 0], demand: 2 + 8 + 32 },
    { id: 'D', position: [4.5, 0], demand: 4 + 8 + 16 },
    { id: 'X', position: [5.5, 0], demand: 0 },
    { id: 'Y', demand: 0 },
  ]);

  expect((await fetch(url)).headers.get('content-security-policy')).toContain('data: https://tiles.example;');
  expect((await get('/assets/..%2Fcli.js')).status).toBe(404);
  expect(await project.fail(['serve', '--port', '0', '--base-map', 'tiles.example'])).toContain('is not a URL such as');
});
