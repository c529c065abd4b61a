import { expect, it } from 'vitest';
import { parseAddress } from './address.ts';

it('reads a cluster with a login, and shows it without', () => {
  expect(parseAddress('rediss+cluster://app:p%40ss:w/rd@one:7000,[::1]:7001,two')).toEqual({
    shown: 'rediss+cluster://one:7000,[::1]:7001,two',
    isCluster: true,
    nodes: [
      { host: 'one', port: 7000 },
      { host: '::1', port: 7001 },
      { host: 'two', port: 6379 },
    ],
    login: { username: 'app', password: 'p@ss:w/rd', db: 0, tls: {} },
  });
});

it.each([
  'redis://app:hunter2',
  'redis:/app:hunter2@host',
  'redis://app:hunter2%@host',
  'redis://app:hunter2@one,two',
  'redis://host?password=hunter2',
  'redis+cluster://app:hunter2@host/3',
])('refuses %s without repeating the password', (text) => {
  expect(() => parseAddress(text)).toThrow(/^--store is not a valid Redis address(?!.*hunter2)/);
});
