import { describe, expect, test } from 'vitest';
import { readDemand, readEvents, readNetwork, readNodes, readStops } from './index.ts';
import { folderOf, zipOf } from './networks.fixture.ts';
import { collect, fileOf, noting } from './scratch.fixture.ts';

const ROLES = {
  network: (path) => readNetwork(path, noting()),
  nodes: async (path) => readNodes(path, (await ROLES.network(fileOf('from,to,cost\n1,2,1'))).draft, noting()),
  stops: (path) => readStops(path, noting()),
  demand: (path) => collect(readDemand(path, noting())),
  events: (path) => collect(readEvents(path, noting())),
};

const STOP_TIMES = 'trip_id,arrival_time,departure_time,stop_id,stop_sequence\nt,8:00:00,8:00:00,1,1\n';
const GTFS = { 'stops.txt': 'stop_id,stop_lon,stop_lat\n1,1,1\n', 'stop_times.txt': STOP_TIMES };
const GMNS = { 'node.csv': 'node_id,zone_id\n1,1\n', 'link.csv': 'link_id,from_node_id,to_node_id,length\n1,1,1,1\n' };
/** Comments whose words would pass for the header of a table in each role. */
const COMMENTS = 'c from to id x y\nc 1 2 3 4 5\n';

describe.each([
  ['a GMNS network', () => folderOf(GMNS), ['network']],
  ['a GMNS network', () => fileOf(zipOf(GMNS)), ['network']],
  ['a network', () => fileOf(GMNS['link.csv']), ['network']],
  ['a GTFS feed', () => folderOf(GTFS), ['network', 'stops']],
  ['a GTFS feed', () => fileOf(zipOf(GTFS)), ['network', 'stops']],
  ['one table of a GTFS feed', () => fileOf(STOP_TIMES), []],
  ['one table of a GTFS feed', () => fileOf('route_id,service_id,trip_id\nr,s,t\n'), []],
  ['a DIMACS graph', () => fileOf(`${COMMENTS}p sp 2 1\na 1 2 3\n`), ['network']],
  ['DIMACS coordinates', () => fileOf(`${COMMENTS}p aux sp co 1\nv 1 2 3\n`), ['nodes']],
  ['a cedge network', () => fileOf('0 1 2 0.5\n1 2 3 0.5\n'), ['network']],
  ['a cedge network', () => fileOf('EdgeID StartNodeID EndNodeID L2Distance\n0 1 2 0.5\n'), ['network']],
  ['a TNTP nodes file or a cnode file', () => fileOf('1 0.5 0.5\n2 1.5 1.5\n'), ['nodes']],
  ['an OpenStreetMap extract', () => fileOf('<?xml version="1.0"?>\n<osm version="0.6">\n</osm>'), ['network']],
])('%s', (title, path, rightRoles) => {
  test.each(Object.keys(ROLES).filter((role) => !rightRoles.includes(role)))(
    'is named when given as %s',
    async (role) => {
      await expect(ROLES[role](path())).rejects.toThrow(new RegExp(`this (is|looks like) ${title}`));
    },
  );
});
