import { describe, expect, test } from 'vitest';
import { readNetwork, readNodes, readStops } from './index.ts';
import { fileOf, noting } from './scratch.fixture.ts';

const read = (content, flags) => readNetwork(fileOf(content), noting(flags));

function linksOf({ draft: { nodeIds, tail, head, cost } }) {
  const describeLink = (_, link) => `${nodeIds[tail.values[link]]}>${nodeIds[head.values[link]]} ${cost.values[link]}`;
  return Array.from({ length: cost.length }, describeLink);
}

describe('networks', () => {
  const tntp = [
    '<NUMBER OF ZONES> 3\n<FIRST THRU NODE> 3\n<SOMETHING NEW> x\n<END OF METADATA>',
    '~\tinit_node\tterm_node\tcapacity\tlength\tfree_flow_time\t;',
    '\t4\t1\tinf\t7\t0\t;\n1 4 9 8 1.5;\n\t2\t5\t\t9\t2e+000\n1 2 9 6 3',
  ].join('\n');

  test('time is preferred to length, unless --cost says otherwise', async () => {
    const links = 'Length,to_node_id,from_node_id,travel_time\n900,b,a,2\n';
    expect(linksOf(await read(links))).toEqual(['a>b 2']);
    expect(linksOf(await read(links, { cost: 'length', undirected: true }))).toEqual(['a>b 900', 'b>a 900']);
    await expect(read(links, { cost: 'toll' })).rejects.toThrow('--cost "toll" is none of the columns');
  });

  test('TNTP gives links, terminals and zones, each with its own node first', async () => {
    const network = await read(tntp);
    expect(linksOf(network)).toEqual(['4>1 0', '1>4 1.5', '2>5 2', '1>2 3']);
    expect([...network.draft.terminals].map((node) => network.draft.nodeIds[node])).toEqual(['1', '2']);
    expect(network.stops.map(({ id, place }) => `${id}@${place.node}`)).toEqual(['1@1', '1@4', '2@2', '2@5', '3@3']);
    expect(linksOf(await read(tntp, { cost: 'length' }))).toEqual(['4>1 7', '1>4 8', '2>5 9', '1>2 6']);
  });

  test.each([
    ['line 3: the cost -1 is negative', 'from,to,cost\na,b,0\nb,a,-1'],
    ['line 2: the cost "NaN" is not a finite number', 'from,to,cost\na,b,NaN'],
    ['line 2: the cost is blank', 'from,to,cost\na,b,'],
    ['the network has no links', 'from,to,cost\n'],
    ['line 10: a link needs at least 5 fields', `${tntp}\n1 2 ;`],
    ['line 10: the cost "inf" is not a finite number', `${tntp}\n1 2 0 0 inf`],
    ['looks like a demand table', 'origin,destination,value\na,b,1'],
    ['looks like a TNTP trip table', '<NUMBER OF ZONES> 2\nOrigin 1\n2 : 5;'],
  ])('refuses: %s', async (cause, content) => {
    await expect(read(content)).rejects.toThrow(cause);
  });
});

describe('nodes', () => {
  const twoNodes = async () => (await read('from,to,cost\n1,2,1')).draft;

  test.each([
    ['geographic', 0.5, 'id,lat,lon\n1,1.5,0.5\n2,2,3'],
    ['geographic', 151.2, 'node_id,x,y\n1,151.2,-33.8\n2,150.9,-34'],
    ['geographic', -0.1, '1 -0.1 51.5 ;\n2 0.2 51.4 ;'],
    ['plane', 14, 'id,lat,lon\n1,13,14\n2,1,16'],
    ['plane', 0.9, 'Node \tX \tY \t;\n1 \t0.9 \t \t1.8 \t \t;\n2 \t1.1 \t \t1.9 \t \t;'],
    ['plane', 690309.5, 'NodeNo East North\n1 690309.5 1976022\n2 683649 1973025'],
  ])('%s, from x = %d', async (coordinates, x, content) => {
    const draft = await twoNodes();
    await readNodes(fileOf(content), draft, noting());
    expect([draft.coordinates, draft.x.values[0]]).toEqual([coordinates, x]);
  });

  test('nodes missing on either side are noted', async () => {
    const options = noting();
    await readNodes(fileOf('node_id,x,y\n1,0,0\n9,1,1'), await twoNodes(), options);
    expect(options.notes.join('\n')).toMatch(/left out: 1, first "9"\n.*no position: 1, first "2"/);
  });

  test.each([
    ['line 3: node "1" has another position on line 2', 'node_id,x,y\n1,0,0\n1,0,1'],
    ['line 3: lon 33.5, lat 151.2 is not on the globe', 'node_id,lon,lat\n1,0,0\n2,33.5,151.2'],
    ["places none of the network's nodes", 'node_id,x,y\n9,0,0'],
    ['looks like a stops file', 'stop_id,node_id\ns,1'],
  ])('refuses, placing nothing: %s', async (cause, content) => {
    const draft = await twoNodes();
    await expect(readNodes(fileOf(content), draft, noting())).rejects.toThrow(cause);
    expect(draft.x.values[0]).toBeNaN();
  });
});

describe('stops', () => {
  const header = 'stop_id,name,node_id,from_node,to_node,offset,both_directions,lon,lat\n';

  test('a place is a node, a link or a point', async () => {
    const file = fileOf(`${header}s,Main St,a\ns,,,a,b\nt,,,b,a,0,TRUE\nu,,,,,,,8.5,47.25\n`);
    expect(await readStops(file, noting())).toEqual([
      { id: 's', name: 'Main St', place: { node: 'a' }, source: { file, line: 2 } },
      { id: 's', place: { from: 'a', to: 'b', offset: 0.5, bothDirections: false }, source: { file, line: 3 } },
      { id: 't', place: { from: 'b', to: 'a', offset: 0, bothDirections: true }, source: { file, line: 4 } },
      { id: 'u', place: { x: 8.5, y: 47.25 }, source: { file, line: 5 } },
    ]);
  });

  test.each([
    ['line 2: the offset 1.5 is not between 0 and 1', `${header}s,,,a,b,1.5`],
    ['line 2: both_directions is "maybe"', `${header}s,,,a,b,,maybe`],
    ['line 2: the row names both a node and a link', `${header}s,,a,a,b`],
    ['line 2: the stop has no place', `${header}s,Main St`],
    ['a header but no stops', header],
    ['looks like a nodes file', 'node_id,lon,lat\na,1,2'],
    ['looks like a network', 'id,from,to,cost\n1,a,b,2'],
  ])('refuses: %s', async (cause, content) => {
    await expect(readStops(fileOf(content), noting())).rejects.toThrow(cause);
  });
});
