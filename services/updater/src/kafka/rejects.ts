import type { IncomingMessage, KafkaCluster, OutgoingMessage, Producer } from '@pairway/kafka';
import { z } from 'zod';
import { Turns } from './turns.ts';

/** With its key and headers, a rejected message must still fit in the megabyte that a broker takes by default. */
const VALUE_BYTES_KEPT = 900_000;
const KEY_BYTES_KEPT = 10_000;
/** Found in the text, since the message may be broken JSON. A tap's key is its card too. */
const CARD_FIELD = /"card"\s*:\s*("[^"]*"?|[^,}]*)/g;

export const rejectedTopic = (topic: string): string => `${topic}.rejected`;

export const HEADERS = {
  reason: 'pairway-reason',
  dataset: 'pairway-dataset',
  partition: 'pairway-partition',
  offset: 'pairway-offset',
  time: 'pairway-time',
  truncated: 'pairway-truncated',
};

/** A rejected message as the ledger holds it until it has been sent on. Bytes are in base64. */
export const rejectSchema = z.object({
  offset: z.int(),
  timeMs: z.int().optional(),
  key: z.string().optional(),
  value: z.string().optional(),
  isTruncated: z.boolean(),
  reason: z.string(),
});

export type Reject = z.infer<typeof rejectSchema>;

/** A message that was sent again has its first record time in a header, which neither broker nor retention acts on. */
export function timeOf(message: IncomingMessage): number | undefined {
  const carried = message.header(HEADERS.time) ?? '';
  return /^\d{1,15}$/.test(carried) ? Number(carried) : message.timeMs;
}

export function rejectOf(message: IncomingMessage, reason: string): Reject {
  const { offset } = message;
  const text = message.value?.toString('latin1') ?? '';
  const hasCard = text.search(CARD_FIELD) >= 0 && !text.includes('"origin"');
  const key = hasCard ? null : message.key;
  const value = hasCard ? Buffer.from(text.replace(CARD_FIELD, '"card":null'), 'latin1') : message.value;
  return {
    offset,
    timeMs: timeOf(message),
    key: key?.toString('base64', 0, KEY_BYTES_KEPT),
    value: value?.toString('base64', 0, VALUE_BYTES_KEPT),
    isTruncated: hasCard || (value?.length ?? 0) > VALUE_BYTES_KEPT || (key?.length ?? 0) > KEY_BYTES_KEPT,
    reason,
  };
}

/** Sends messages to `<topic>.rejected`, with their own bytes, and the reason in a header. */
export class RejectSender {
  readonly #producer: Producer;
  readonly #topic: string;
  readonly #dataset: string;
  readonly #turns = new Turns();

  static async open(kafka: KafkaCluster, topic: string, dataset: string): Promise<RejectSender> {
    await kafka.ensureTopic(rejectedTopic(topic), 1);
    return new RejectSender(kafka.producer(), rejectedTopic(topic), dataset);
  }

  private constructor(producer: Producer, topic: string, dataset: string) {
    this.#producer = producer;
    this.#topic = topic;
    this.#dataset = dataset;
  }

  send(partition: number, rejects: readonly Reject[]): Promise<void> {
    const bytesOf = (base64: string | undefined): Buffer | null =>
      base64 === undefined ? null : Buffer.from(base64, 'base64');
    const messages = rejects.map(
      ({ offset, timeMs, key, value, isTruncated, reason }): OutgoingMessage => ({
        key: bytesOf(key),
        value: bytesOf(value),
        headers: {
          [HEADERS.reason]: reason,
          [HEADERS.dataset]: this.#dataset,
          [HEADERS.partition]: String(partition),
          [HEADERS.offset]: String(offset),
          ...(timeMs !== undefined && { [HEADERS.time]: String(timeMs) }),
          ...(isTruncated && { [HEADERS.truncated]: 'true' }),
        },
      }),
    );
    return this.#turns.alone(() => this.#producer.send(this.#topic, messages));
  }

  close(): Promise<void> {
    return this.#producer.close();
  }
}
