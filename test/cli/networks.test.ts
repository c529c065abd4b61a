import { expect, test } from 'vitest';
import { Project } from '../support/index.ts';

const GMNS = {
  'town/config.csv': 'long_length,speed\nkm,kph\n',
  'town/node.csv': 'node_id,zone_id\n1,2\n2,\n3,9\n4,9\n',
  'town/link.csv': 'from_node_id,to_node_id,directed,length,free_speed\n1,2,0,1,30\n2,3,0,1,60\n3,4,0,2,30\n',
};

const GTFS = {
  'feed/stops.txt': `stop_id,stop_lon,stop_lat,location_type,parent_station
A,8.50,47.3,,
S,8.51,47.3,1,
S:1,8.51,47.3,0,S
S:2,8.51,47.3,0,S
B,8.52,47.3,,`,
  'feed/stop_times.txt': `trip_id,stop_sequence,stop_id,arrival_time,departure_time
t,1,A,7:00:00,7:00:00
t,2,S:1,7:03:00,7:03:00
u,1,S:2,24:00:00,24:00:00
u,2,B,24:04:00,24:04:00`,
};

test('GMNS demand names a zone before a node', async () => {
  const project = new Project({ ...GMNS, 'trips.csv': 'o_zone_id,d_zone_id,volume\n2,9,1\n2,4,2\n9,2,4\n' });
  await project.succeed(['build', '--network', 'town', '--demand', 'trips.csv']);
  const routes = [
    ['2', '9'],
    ['2', '4'],
    ['node:2', '4'],
  ];
  expect(await project.answers(routes.map((route) => ({ route })))).toMatchObject([
    { demand: 1, cost: 3 },
    { demand: 3, cost: 7 },
    { demand: 0, cost: 5 },
  ]);
});

test('GTFS demand names a station or its platforms, and counts once', async () => {
  const project = new Project({ ...GTFS, 'trips.csv': 'origin,destination,value\nA,S,1\nA,S:2,2\nS:1,B,4\nB,A,8\n' });
  expect(await project.json(['build', '--network', 'feed', '--demand', 'trips.csv'])).toMatchObject({ stops: 3 });
  expect(await project.answers([{ route: ['A', 'B'], include: ['stops'] }, { route: ['A', 'S:2'] }])).toMatchObject([
    { demand: 7, cost: 7, stops: ['A', 'S', 'B'] },
    { demand: 3, cost: 3 },
  ]);
});

test.for([
  ['DIMACS', 'p sp 3 3\na 1 2 5\na 2 3 5\na 3 1 1\n', 'p aux sp co 3\nv 1 0 0\nv 2 5 0\nv 3 5 5\n', 10],
  ['cedge', '0 1 2 5\n1 2 3 5\n2 3 1 1\n', '1 0 0\n2 5 0\n3 5 5\n', 1],
] as const)('%s files build, with their own rule of direction', async ([, network, nodes, cost]) => {
  const project = new Project({ network, nodes });
  await project.succeed(['build', '--network', 'network', '--nodes', 'nodes']);
  expect(await project.json(['query', '1', '3'])).toMatchObject({ cost });
});

test('a feed given as demand is named for what it is', async () => {
  const message = await new Project(GTFS).fail(['build', '--network', 'network.csv', '--demand', 'feed']);
  expect(message).toContain('feed: this is a GTFS feed');
});
