import { expect, test } from 'vitest';
import { printableJson } from './index.ts';

test('printable JSON reads back the same, and its only control characters are its own line ends', () => {
  const value = { name: String.fromCharCode(...Array(256).keys()) };
  const json = printableJson(value, 2);
  expect(JSON.parse(json)).toEqual(value);
  expect(json.match(/\p{Cc}/gu)).toEqual(['\n', '\n']);
});
