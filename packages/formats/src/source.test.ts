import { gzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { readDemand } from './demand.ts';
import { fileOf } from './scratch.fixture.ts';

const TABLE = 'origin,destination,value\nA,B,2\n';

async function read(bytes) {
  const rows = [];
  for await (const batch of readDemand(fileOf(bytes), { note() {} })) rows.push(...batch);
  return rows;
}

it('reads a gzipped table like a plain one', async () => {
  expect(await read(gzipSync(TABLE))).toEqual([{ origin: 'A', destination: 'B', value: 2, line: 2 }]);
});

it.each([
  ['cut short', gzipSync(TABLE).subarray(0, 30), 'unexpected end of file'],
  ['nested too deep', gzipSync(gzipSync(gzipSync(TABLE))), 'more than 2 deep'],
  ['far larger inside', gzipSync(Buffer.alloc(70 * 2 ** 20, 'x')), 'more than 500 times its size'],
])('refuses an archive that is %s', async (_, bytes, message) => {
  await expect(read(bytes)).rejects.toThrow(message);
});
