import { Random } from '@pairway/arrays';
import { expect, test } from 'vitest';
import { stopNamer } from './names.ts';

test('names stay unique after the words for districts and for landmarks run out', () => {
  const nameIn = stopNamer(new Random(1));
  const names = Array.from({ length: 40_000 }, (_, stop) => nameIn(stop < 500 ? 0 : stop));
  expect(new Set(names).size).toBe(names.length);
});
