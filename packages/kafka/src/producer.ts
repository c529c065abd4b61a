import kafkajs, { type Producer as Client, type Kafka } from 'kafkajs';

export interface OutgoingMessage {
  key: Buffer | string | null;
  value: Buffer | string | null;
  headers?: Record<string, string>;
  /** Epoch milliseconds. Default: now. */
  timestamp?: string;
}

/** Well inside the megabyte that a broker takes by default. */
const REQUEST_BYTES_MAX = 500_000;
const MESSAGE_OVERHEAD_BYTES = 40;

function sizeOf({ key, value, headers }: OutgoingMessage): number {
  return (
    Buffer.byteLength(key ?? '') +
    Buffer.byteLength(value ?? '') +
    (headers ? JSON.stringify(headers).length : 0) +
    MESSAGE_OVERHEAD_BYTES
  );
}

/** An idempotent producer: a request that is sent again is stored once. Call `send` for one batch at a time. */
export class Producer {
  readonly #kafka: Kafka;
  readonly #explain: (error: unknown) => Error;
  #client: Client | undefined;

  constructor(kafka: Kafka, explain: (error: unknown) => Error) {
    this.#kafka = kafka;
    this.#explain = explain;
  }

  async send(topic: string, messages: readonly OutgoingMessage[]): Promise<void> {
    try {
      for (let start = 0, end = 0; start < messages.length; start = end) {
        let bytes = sizeOf(messages[end++]);
        for (; end < messages.length; end++) {
          bytes += sizeOf(messages[end]);
          if (bytes > REQUEST_BYTES_MAX) break;
        }
        await (await this.#connected()).send({ topic, messages: messages.slice(start, end), acks: -1 });
      }
    } catch (error) {
      // Its sequence numbers can no longer be trusted.
      await this.close();
      throw this.#explain(error);
    }
  }

  async close(): Promise<void> {
    const client = this.#client;
    this.#client = undefined;
    await client?.disconnect();
  }

  async #connected(): Promise<Client> {
    if (this.#client) return this.#client;
    this.#client = this.#kafka.producer({
      idempotent: true,
      maxInFlightRequests: 1,
      allowAutoTopicCreation: false,
      // The Java client's, so that other producers who use the same keys reach the same partitions.
      createPartitioner: kafkajs.Partitioners.DefaultPartitioner,
      retry: { retries: 15 },
    });
    await this.#client.connect();
    return this.#client;
  }
}
