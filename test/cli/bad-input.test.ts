import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { BUILD, deadServerPort, Project } from '../support/index.ts';

const FILES = {
  'negative.csv': 'from,to,cost\nA,B,1\nB,C,-2\n',
  'short.csv': 'from,to,cost\nA,B,1\nB,C\n',
  'unknown.csv': 'origin,destination,value\nA,B,1\nA,Z,1\n',
  'map.png': Buffer.from('89504e470d0a1a0a0000000d', 'hex'),
  'broken.ndjson': '{"origin":"A","destination":"B"}\n{"origin":\n',
};

test.each([
  ['build --network negative.csv', 'negative.csv, line 3: the cost -2 is negative'],
  ['build --network short.csv', 'short.csv, line 3: the header has 3 columns but this row has 2'],
  ['build --network demand.csv', 'demand.csv, line 1: this looks like a demand table'],
  ['build --network map.png', 'map.png: this is not text'],
  ['build --network missing.csv', 'missing.csv: there is no such file'],
  ['build --network network.csv --demand unknown.csv', 'unknown.csv, line 3: unknown stop "Z"'],
  ['build', '--network'],
  ['serve --port eighty', 'a whole number from 0 to 65535'],
  ['query A', 'two or more waypoints'],
  ['query A B', 'run `pairway build` first'],
  ['ingest demand.csv', 'run `pairway build` first'],
  ['status --store network.csv', 'network.csv is a file'],
])('%s says what is wrong and creates nothing', async (command, message) => {
  const project = new Project(FILES);
  const before = readdirSync(project.folder);
  expect(await project.fail(command.split(' '))).toContain(message);
  expect(readdirSync(project.folder)).toEqual(before);
});

test('bad input leaves a dataset as it was', async () => {
  const project = await new Project(FILES).built();
  const before = await project.json(['status']);
  for (const [command, message] of [
    ['build --network network.csv --demand unknown.csv --reset', 'unknown.csv, line 3: unknown stop "Z"'],
    ['ingest broken.ndjson', 'broken.ndjson, line 2: the line is not valid JSON'],
    ['ingest network.csv', 'network.csv: this looks like a network'],
    ['query A Z', 'unknown stop or node "Z"'],
    ['query A X', 'no path leads from "A" to "X"'],
    ['query --batch missing.ndjson', 'missing.ndjson: it cannot be read'],
    ['query --batch .', '.: it cannot be read'],
    ['export --layer freight', 'unknown layer "freight"; this dataset has trips'],
  ]) {
    expect(await project.fail(command.split(' '))).toContain(message);
  }
  expect(await project.json(['status'])).toEqual(before);
  expect(await project.demand('A', 'D')).toBe(15);
});

test('a Redis that does not answer is named, without its password', async () => {
  const address = `127.0.0.1:${await deadServerPort()}`;
  const message = await new Project().fail([...BUILD, '--store', `redis://:secret@${address}`], 1);
  expect(message).toContain(address);
  expect(message).not.toContain('secret');
});

test('a Kafka that does not answer is named', async () => {
  const address = `127.0.0.1:${await deadServerPort()}`;
  expect(await new Project().fail(['publish', 'demand.csv', '--brokers', address, '--topic', 't'], 1)).toContain(
    address,
  );
});
