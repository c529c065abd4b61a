import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readDemand } from '../index.ts';
import { collect, fileOf, noting } from '../scratch.fixture.ts';
import { csvLine, splitCells } from './cells.ts';

const texts = fc.string({ unit: fc.constantFrom(...'a1é,;"\' \t\n=+-@'), minLength: 1 });

test('cells split as csv-parse splits them', () => {
  const property = fc.property(fc.array(texts, { minLength: 2 }), (cells) => {
    const line = csvLine(cells);
    expect(splitCells(line.slice(0, -1), ',')).toEqual(parse(line)[0]);
  });
  fc.assert(property, { seed: 2, numRuns: 1000 });
});

test('exported text cannot run as a formula, and numbers stay numbers', () => {
  expect(csvLine(['=1+1', '@a', '-b', ' +c', 'd;=e', '-5', -2.5])).toBe(`'=1+1,'@a,'-b,' +c,"d;=e",-5,-2.5\n`);
});

test('exported rows read back the same', async () => {
  const values = fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0);
  const property = fc.asyncProperty(fc.array(fc.tuple(texts, texts, values)), async (rows) => {
    const path = fileOf([['origin', 'destination', 'value'], ...rows].map(csvLine).join(''));
    const read = await collect(readDemand(path, noting()));
    expect(read.map(({ origin, destination, value }) => [origin, destination, value])).toEqual(rows);
  });
  await fc.assert(property, { seed: 3, numRuns: 300 });
});
