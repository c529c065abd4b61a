import { expect, test } from 'vitest';
import { uniqueName, until } from '../support/index.ts';
import { feed, trip } from './topic.ts';

const trips = (count, value) => Array(count).fill(trip(value));
const UPDATE = ['update', '--until-idle', '--log-level', 'silent'];

function expectStop({ status, stderr }, cause) {
  expect(stderr).toContain(cause);
  expect(stderr).toContain('--resume earliest');
  expect(status).toBe(1);
}

test('messages deleted before they were applied are named, and --resume goes on', async () => {
  const { topic, admin, project, send, drain } = await feed();
  await send(trips(2, 1));
  await drain();
  await send(trips(5, 10));
  await admin.deleteTopicRecords({ topic, partitions: [{ partition: 0, offset: '5' }] });
  expectStop(await project.run(UPDATE), 'partition 0: offsets 2 to 4 (up to 3 messages) were deleted');
  expect(await drain('--resume', 'earliest')).toMatchObject({ applied: 2 });
});

test.for([
  ['shorter', 2, 'applied up to offset 3 but now ends at 2', 'earliest', 2],
  ['as long', 3, 'the message before offset 3 is not the one that was applied', 'earliest', 3],
  ['longer', 5, 'the message before offset 3 is not the one that was applied', 'latest', 0],
] as const)('a recreated topic that is %s stops the updater', async ([, length, cause, resume, applied]) => {
  const { project, send, drain, recreate } = await feed();
  await send(trips(3, 1));
  await drain();
  await recreate();
  await send(trips(length, 10));
  expectStop(await project.run(UPDATE), cause);
  expect(await drain('--resume', resume)).toMatchObject({ applied });
  expect(await project.demand('A', 'B')).toBe(1 + 3 + 10 * applied);
});

test.for(['running', 'paused'])('a topic recreated under a %s updater stops it', async (state) => {
  const { project, send, recreate, committed } = await feed();
  const group = uniqueName();
  await send(trips(3, 1));
  const updater = project.start(['update', '--group', group, '--session-timeout', '60000']);
  await until(async () => (await committed(group)) === 3);
  if (state === 'paused') {
    updater.signal('SIGSTOP');
    // Long enough to count as silence, and too short to lose its place in the group: Kafka tells it nothing.
    const pausedAtMs = Date.now();
    await until(() => Date.now() - pausedAtMs > 1000);
  }
  await recreate();
  await send(trips(5, 10));
  updater.signal('SIGCONT');
  await updater.waitForOutput(/--resume/);
  expectStop(await updater.exited, 'the topic has been recreated');
  expect(await project.demand('A', 'B')).toBe(1 + 3);
});
