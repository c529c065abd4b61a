import { expect, test } from 'vitest';
import { BUILD, linesOf, Project } from '../support/index.ts';

const demandsOf = (answers) => answers.map(({ demand }) => demand);

test('shows progress and ends with sizes, demand and memory', async () => {
  const { status, stdout, stderr } = await new Project().run([...BUILD, '--demand', 'demand.csv']);
  expect(status).toBe(0);
  expect(stderr).toContain('…');
  expect(stdout).toMatch(/Network +6 nodes, 10 links, 6 stops\n/);
  expect(stdout).toMatch(/Layer trips +127 over 7 pairs\n/);
  expect(stdout).toMatch(/Memory +about \d+ bytes in the store; [1-9][\d.]* MB/);
});

test('needs no demand, which can arrive as events alone', async () => {
  const project = new Project();
  expect(await project.json(BUILD)).toMatchObject({ cells: 0, layers: [{ pairs: 0, total: 0 }] });
  await project.succeed(['ingest', 'demand.csv']);
  expect(await project.demand('A', 'D')).toBe(1 + 2 + 4 + 8);
});

test('combines tables, and reports blank values and rounding', async () => {
  const project = new Project({
    'counts.csv': 'origin,destination,value\nA,B,1.0004\nA,C,\n',
    'tickets.csv': 'origin,destination\nA,B\nA,B\n',
  });
  const summary = await project.succeed([...BUILD, '--demand', 'counts.csv', '--demand', 'tickets.csv']);
  expect(summary).toContain('4 rows read, 1 of them blank');
  expect(summary).toContain('changed 1 row, and their total by -0.0004');
  expect(await project.demand('A', 'D')).toBe(3);
});

test('a rebuild keeps demand and feed positions, and only --reset drops them', async () => {
  const project = await new Project({
    'bypass.csv': 'from,to,cost\nA,B,1\nB,C,2\nC,D,3\nB,D,1\nX,Y,1\n',
    'events.csv': 'origin,destination,value\nA,D,128\n',
  }).built();
  await project.succeed(['ingest', 'events.csv']);

  expect(await project.json(['build', '--network', 'bypass.csv'])).toMatchObject({ rebuilt: true });
  expect(await project.succeed(['ingest', 'events.csv'])).toContain('already applied');
  expect(await project.fail([...BUILD, '--demand', 'demand.csv'])).toContain('--reset');
  expect(await project.demand('A', 'D')).toBe(1 + 4 + 128);

  await project.built('--reset');
  expect(await project.json(['status'])).toMatchObject({ layers: [{ total: 127 }], feeds: [] });
});

test('places stops on nodes, along links and at several places', async () => {
  const project = await new Project({
    'stops.csv': `stop_id,node_id,from_node,to_node,offset,both_directions
      out,,A,B,0.25,false
      both,,B,C,,true
      station,A,,,,
      station,D,,,,`.replaceAll(' ', ''),
    'demand.csv': 'origin,destination,value\nout,both,1\nboth,out,2\nboth,station,4\nstation,both,8\n',
  }).built('--stops', 'stops.csv');
  const routes = ['A D', 'D A', 'B D', 'out both'].map((route) => ({ route: route.split(' ') }));
  const answers = await project.answers(routes);
  expect(demandsOf(answers)).toEqual([1 + 4 + 8, 4 + 8, 4, 1]);
  expect(answers[3].cost).toBe(0.75 + 1);
});

test('snaps stops to their side of the nearest road, and waypoints to the nearest stop', async () => {
  const project = await new Project({
    'nodes.csv': 'node_id,lon,lat\nA,10,50\nB,10.01,50\nC,10.02,50\nD,10.02,50.01\nX,10.05,50\nY,10.06,50\n',
    'stops.csv': 'stop_id,lon,lat\nwest,10.0025,49.9999\neast,10.015,49.9999\n',
    'demand.csv': 'origin,destination,value\nwest,east,1\neast,west,2\n',
  }).built('--nodes', 'nodes.csv', '--stops', 'stops.csv');
  const answers = await project.answers([{ route: ['A', 'C'] }, { route: ['C', 'A'] }, { route: ['@10.004,50', 'C'] }]);
  expect(demandsOf(answers)).toEqual([1, 0, 1]);
});

test('reads TNTP, and passes through no zone', async () => {
  const link = (from, to, time) => `\t${from}\t${to}\t100\t9\t${time}\t0.15\t4\t0\t0\t1\t;`;
  const project = new Project({
    'net.tntp': [
      '<NUMBER OF ZONES> 3\n<NUMBER OF NODES> 5\n<FIRST THRU NODE> 4\n<NUMBER OF LINKS> 5\n<END OF METADATA>',
      '~\tinit_node\tterm_node\tcapacity\tlength\tfree_flow_time\tb\tpower\tspeed\ttoll\tlink_type\t;',
      ...[link(1, 4, 1), link(4, 3, 1), link(3, 5, 1), link(4, 5, 5), link(5, 2, 1), ''],
    ].join('\n'),
    'trips.tntp': '<NUMBER OF ZONES> 3\n<END OF METADATA>\nOrigin 1\n 2 : 1; 3 : 2;\nOrigin 2\n 1 : 4;\n',
  });
  await project.succeed(['build', '--network', 'net.tntp', '--demand', 'trips.tntp']);
  expect(await project.json(['query', '1', '2', '--include', 'path'])).toMatchObject({
    demand: 1 + 2,
    legs: [{ cost: 7, nodes: ['1', '4', '5', '2'] }],
  });
});

test('an export reads back the same, awkward ids too', async () => {
  const rows = ['"Market, East",007,0.125', '007,"The ""Bell""",-2', '007,007,3', '=Żuraw,007,4'];
  const project = await new Project({
    'network.csv': 'from,to,cost\n"Market, East",007,1\n007,"The ""Bell""",1\n007,=Żuraw,1\n',
    'demand.csv': `origin,destination,value\n${rows.join('\n')}\n`,
  }).built();
  const exported = await project.succeed(['export']);
  expect(linesOf(exported)).toHaveLength(1 + rows.length);

  await project.succeed([...BUILD, '--dataset', 'copy']);
  await project.succeed(['ingest', '-', '--dataset', 'copy'], { input: exported });
  expect(new Set(await project.json(['export', '--dataset', 'copy']))).toEqual(
    new Set([
      { origin: 'Market, East', destination: '007', value: 0.125 },
      { origin: '007', destination: 'The "Bell"', value: -2 },
      { origin: '007', destination: '007', value: 3 },
      { origin: '=Żuraw', destination: '007', value: 4 },
    ]),
  );
});
