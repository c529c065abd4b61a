import kafkajs from 'kafkajs';
import { Recount } from '../../reference/index.ts';

const EVENTS_PER_SEND = 500;
const RECENT_TICKETS = 5000;

/** Generates mixed events, sends them to Kafka, and keeps its own count of what they should add up to. */
export class Feed {
  recount = new Recount();
  sent = 0;
  /** Messages that no updater can apply. */
  junk = 0;
  #tickets = [];
  #random;
  #stopIds;
  #topic;
  #kafka;
  #producer;
  #turn = Promise.resolve();

  constructor(brokers, topic, stopIds, random) {
    this.#kafka = new kafkajs.Kafka({
      brokers: [brokers],
      logLevel: kafkajs.logLevel.NOTHING,
      connectionTimeout: 10_000,
      retry: { retries: 10 },
    });
    this.#topic = topic;
    this.#stopIds = stopIds;
    this.#random = random;
  }

  /** Runs `work` while nothing is being sent, and sends on a new connection after it. */
  paused(work) {
    return this.#inTurn(async () => {
      await this.close();
      return work();
    });
  }

  async send(count) {
    for (let left = count; left > 0; left -= EVENTS_PER_SEND) {
      const messages = Array.from({ length: Math.min(left, EVENTS_PER_SEND) }, () => this.#nextMessage());
      this.sent += messages.length;
      await this.#inTurn(async () => {
        this.#producer ??= await this.#connect({ idempotent: true });
        await this.#producer.send({ topic: this.#topic, messages });
      });
    }
  }

  async abortTransaction() {
    const producer = await this.#connect({ transactionalId: `${this.#topic}-aborts` });
    const transaction = await producer.transaction();
    const messages = this.#stopIds.map((origin) =>
      this.#messageOf({ origin, destination: this.#stopIds[0], value: 1000 }),
    );
    await transaction.send({ topic: this.#topic, messages });
    await transaction.abort();
    await producer.disconnect();
  }

  async withAdmin(work) {
    const admin = this.#kafka.admin();
    await admin.connect();
    try {
      return await work(admin);
    } finally {
      await admin.disconnect();
    }
  }

  async close() {
    await this.#producer?.disconnect();
    this.#producer = undefined;
  }

  #inTurn(work) {
    this.#turn = this.#turn.then(work);
    return this.#turn;
  }

  async #connect(options) {
    const producer = this.#kafka.producer({
      ...options,
      maxInFlightRequests: 1,
      createPartitioner: kafkajs.Partitioners.DefaultPartitioner,
    });
    await producer.connect();
    return producer;
  }

  #nextMessage() {
    const random = this.#random;
    const kind = random.fraction();
    if (kind < 0.001) {
      this.junk++;
      return {
        key: `junk-${this.junk}`,
        value: random.pick([null, Buffer.of(0xff, 0, 0xfe), '{"origin":"nowhere","destination":"else"}']),
      };
    }
    if (kind < 0.05 && this.#tickets.length > 0) return this.#messageOf(random.pick(this.#tickets));

    const event = {
      origin: random.pick(this.#stopIds),
      destination: random.pick(this.#stopIds),
      value: (random.below(24) - 6) / 2,
    };
    // A set wipes out any miscount before it, so only the pairs from a few stops get them.
    if (kind < 0.3 && this.#stopIds.indexOf(event.origin) < 10)
      Object.assign(event, { op: 'set', time: this.sent + random.below(50_000) });
    if (random.fraction() < 0.2) {
      event.id = `ticket-${this.sent}-${random.below(2 ** 30)}`;
      this.#tickets[this.#tickets.length < RECENT_TICKETS ? this.#tickets.length : random.below(RECENT_TICKETS)] =
        event;
    }
    this.recount.apply(event);
    return this.#messageOf(event);
  }

  #messageOf(event) {
    return { key: `${event.origin} ${event.destination}`, value: JSON.stringify(event) };
  }
}
