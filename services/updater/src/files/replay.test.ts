import { expect, test } from 'vitest';
import { Pacer, recordedMs } from './replay.ts';

test('events leave at the recorded pace, and one that is late or has no time leaves at once', async () => {
  let nowMs = 500;
  const pacer = new Pacer(60, { now: () => nowMs, sleep: async (ms) => (nowMs += ms) });
  const sentAt: number[] = [];
  for (const time of ['01T23:58', '01T23:59', '01T23:50', undefined, '01T24:03:30', '02T05:34+05:30', '30T00:00']) {
    await pacer.waitFor(recordedMs(time && `2025-08-${time}`));
    sentAt.push(nowMs - 500);
    nowMs += 100;
  }
  expect(sentAt).toEqual([0, 1000, 1100, 1200, 5500, 6000, (28 * 24 * 60 + 2) * 1000]);
});
