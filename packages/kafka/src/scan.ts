import { PairwayError, quote } from '@pairway/errors';
import type { KafkaCluster } from './cluster.ts';
import type { IncomingMessage } from './subscription.ts';

const SESSION_TIMEOUT_MS = 10_000;

/** `committed` is the group's offset in the partition that the messages are from. */
export type Visitor = (messages: IncomingMessage[], committed: number) => Promise<'commit' | 'leave'>;

/** Visits all that a topic holds now, from its start, as the only member of a group. */
export async function scan(kafka: KafkaCluster, topic: string, group: string, visit: Visitor): Promise<void> {
  const marks = await kafka.watermarks(topic);
  const unread = new Map(marks.filter(({ low, high }) => low < high).map((mark) => [mark.partition, { ...mark }]));
  if (unread.size === 0) return;

  let end: (failure?: unknown) => void = () => {};
  const ended = new Promise((resolve) => {
    end = resolve;
  });
  const subscription = kafka.subscribe({
    topic,
    group,
    sessionTimeoutMs: SESSION_TIMEOUT_MS,
    onAssigned(partitions) {
      if (partitions.length >= marks.length) return;
      end(new PairwayError('failed', `another run is reading ${quote(topic)}; try again when it has ended`));
    },
    async onFetched({ partition, from, to, messages }) {
      const range = unread.get(partition);
      if (!range) return to;
      if (from !== range.low) {
        // Kafka may have deleted the start meanwhile.
        const mark = (await kafka.watermarks(topic)).find((each) => each.partition === partition);
        range.low = Math.max(range.low, mark?.low ?? 0);
        return range.low;
      }
      const committed = await kafka.committedOffset(group, topic, partition);
      const next = Math.min(to, range.high);
      const held = messages.filter(({ offset }) => offset < next);
      const isToCommit = (await visit(held, committed)) === 'commit' && next > committed;
      if (isToCommit && !(await subscription.commit(new Map([[partition, next]])))) {
        const batch = `offsets ${Math.max(from, committed)} to ${next - 1} of ${quote(topic)}`;
        throw new PairwayError('failed', `Kafka did not record that ${batch} were handled; another run repeats them`);
      }
      range.low = next;
      if (next === range.high) unread.delete(partition);
      if (unread.size === 0) end();
      return to;
    },
  });
  const failure = await Promise.race([ended, subscription.failure]);
  await subscription.stop();
  if (failure) throw failure;
}
