import { truncateSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { readDemand } from '../demand.ts';
import { FILE_BYTES_MAX } from '../limits.ts';
import { readNetwork } from '../network.ts';
import { linksOf, zipOf } from '../networks.fixture.ts';
import { collect, fileOf, noting } from '../scratch.fixture.ts';

const TABLE = 'origin,destination,value\nA,B,2\n';
const NODES = 'node_id,name\na,\nb,\n';
const linkFile = (length) => `from_node_id,to_node_id,length\na,b,${length}\n`;

const read = (bytes) => collect(readDemand(fileOf(bytes), noting()));
const readLinks = async (files) => linksOf(await readNetwork(fileOf(zipOf(files)), noting()));

test.each([
  ['gzip', gzipSync(TABLE)],
  ['two gzips joined', Buffer.concat([gzipSync(TABLE.slice(0, 27)), gzipSync(TABLE.slice(27))])],
  ['zip', zipOf({ 'trips.csv': TABLE })],
  ['zip from macOS', zipOf({ 'a/': '', 'a/trips.csv': TABLE, 'a/.DS_Store': 'x', '__MACOSX/a/._trips.csv': 'x' })],
  ['gzip in a zip', zipOf({ 'trips.csv.gz': gzipSync(TABLE) })],
  ['zip in a gzip', gzipSync(zipOf({ 'trips.csv': TABLE }))],
  ['zip in a zip', zipOf({ 'inner.zip': zipOf({ 'trips.csv': TABLE }) })],
])('a table reads the same from a %s', async (_, bytes) => {
  expect(await read(bytes)).toMatchObject([{ origin: 'A', destination: 'B', value: 2, line: 2 }]);
});

test.each([
  ['unexpected end of file', () => gzipSync(TABLE).subarray(0, 30)],
  ['it cannot be read', () => zipOf({ a: TABLE }).subarray(0, 60)],
  ['the archive is empty', () => zipOf({})],
  ['more than 2 deep', () => gzipSync(gzipSync(gzipSync(TABLE)))],
  ['more than 2 deep', () => zipOf({ a: zipOf({ b: zipOf({ c: TABLE }) }) })],
  ['more than 500 times its size', () => gzipSync(Buffer.alloc(70 * 2 ** 20, 'x'))],
  ['holds "a.csv, b.csv", and one file is needed', () => zipOf({ 'a.csv': TABLE, 'b.csv': TABLE })],
  ['invalid relative path', () => zipOf({ '../a.csv': TABLE })],
  ['too many bytes', () => zipOf({ a: TABLE }, 20)],
  ['a bzip2 archive; unpack it first', () => 'BZh91AY&SY'],
  ['a tar archive; unpack it first', () => gzipSync(`${'trips.csv'.padEnd(257, '\0')}ustar\0`)],
])('refuses an archive: %s', async (cause, bytes) => {
  await expect(read(bytes())).rejects.toThrow(cause);
});

// These members hold far less than they claim, so only a check made before unpacking gives these messages.
test.each([
  ['more than 500 times its size', 1, 2 ** 30],
  ['larger than the limit of 16 GiB', 9, 2 ** 31],
  ['more than 10,000 members', 10_001, undefined],
])('refuses a zip by its directory alone: %s', async (cause, count, declaredSize) => {
  const files = Object.fromEntries(Array.from({ length: count }, (_, member) => [member, TABLE]));
  await expect(read(zipOf(files, declaredSize))).rejects.toThrow(cause);
});

test('refuses a file past the limit by its size alone', async () => {
  const sparse = fileOf('no table');
  truncateSync(sparse, FILE_BYTES_MAX + 1);
  await expect(collect(readDemand(sparse, noting()))).rejects.toThrow('larger than the limit of 16 GiB');
});

test('members are found in any subfolder and letter case, the one nearest the top first', async () => {
  const files = { 'town/old/link.csv': linkFile(1), 'town/Link.CSV': linkFile(2), 'town/node.csv': NODES };
  expect(await readLinks(files)).toEqual(['a>b 2']);
});

test('two networks side by side in one zip are refused, not mixed', async () => {
  const files = { 'am/node.csv': NODES, 'am/link.csv': linkFile(1), 'pm/link.csv': linkFile(2) };
  await expect(readLinks(files)).rejects.toThrow('it holds both "am/link.csv" and "pm/link.csv"');
});
