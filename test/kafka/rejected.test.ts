import { expect, test } from 'vitest';
import { BUILD } from '../support/index.ts';
import { feed } from './topic.ts';

test('a rejected message is sent again with its first record time, once its stop exists', async () => {
  const { project, send, drain } = await feed({}, { 'longer.csv': 'from,to,cost\nA,B,1\nA,Z,1\n' });
  const set = (value, ageMs) => ({
    key: 'A-Z',
    value: JSON.stringify({ origin: 'A', destination: 'Z', op: 'set', value }),
    timestamp: String(Date.now() - ageMs),
  });
  const early = set(5, 60_000);
  await send([early]);
  expect(await drain()).toMatchObject({ rejected: 1 });
  await project.succeed([...BUILD, '--network', 'longer.csv']);
  await send([set(7, 30_000)]);

  expect(await project.json(['rejected', '--resend'])).toMatchObject({
    resent: 1,
    messages: [{ offset: 0, key: 'A-Z', value: early.value, time: new Date(Number(early.timestamp)).toJSON() }],
  });
  expect(await drain()).toMatchObject({ applied: 1, outdated: 1, rejected: 0 });
  expect(await project.demand('A', 'Z')).toBe(7);
});

test('repeats and the rejects of other datasets are left out, and nothing is sent twice', async () => {
  const { topic, admin, project, send, drain } = await feed();
  const rejected = (...flags) => project.succeed(['rejected', '--dataset', 'ours', ...flags]);
  const reject = (dataset, offset) => ({
    value: `junk ${offset}`,
    headers: {
      'pairway-dataset': dataset,
      'pairway-partition': '0',
      'pairway-offset': offset,
      'pairway-reason': 'bad',
    },
  });
  await drain();
  await send([reject('ours', '1'), reject('theirs', '2'), reject('ours', '1')], `${topic}.rejected`);
  expect(await rejected()).toBe('partition 0, offset 1: bad: "junk 1"\n1 rejected message waiting\n');
  expect(await rejected('--resend')).toContain('1 message sent');
  await send([reject('ours', '1')], `${topic}.rejected`);
  expect(await rejected('--resend')).toBe(`0 messages sent to ${topic} again\n`);
  expect(await admin.fetchTopicOffsets(topic)).toMatchObject([{ high: '1' }]);
});

test('taps pair up across runs of the updater, and a rejected one is copied without its card', async () => {
  const { project, send, drain } = await feed();
  const tap = (stop, direction) => ({
    key: '4929170000000000017',
    value: `{"card":4929170000000000017,"stop":"${stop}","tap":"${direction}"}`,
  });
  await send([tap('A', 'in')]);
  await drain();
  await send([tap('Nowhere', 'out'), tap('B', 'out')]);
  expect(await drain()).toMatchObject({ taps: 1, rejected: 1 });
  expect(await project.demand('A', 'B')).toBe(2);
  expect(await project.succeed(['status'])).toContain('1 trip made, 0 taps unmatched');
  expect(await project.json(['rejected'])).toMatchObject({
    truncated: 1,
    messages: [{ key: null, value: '{"card":null,"stop":"Nowhere","tap":"out"}' }],
  });
});
