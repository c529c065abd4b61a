import { setTimeout as sleep } from 'node:timers/promises';
import type { EventCounts } from '@pairway/api';
import { readRoot, type Writer } from '@pairway/dataset';
import { hasCode, PairwayError, quote } from '@pairway/errors';
import { checkTopicName, type KafkaCluster, type Watermarks } from '@pairway/kafka';
import type { Logger } from 'pino';
import { Membership, type MembershipOptions } from './membership.ts';
import { RejectSender, rejectedTopic } from './rejects.ts';

const TICK_MS = 50;
const AUDIT_EVERY_MS = 1000;
const OUTAGE_PAUSE_MS = 500;
/** A run with `untilIdle` is a batch job, which should fail in the end where a service would wait. */
const BATCH_OUTAGE_MS_MAX = 60_000;

export interface UpdaterOptions extends Pick<MembershipOptions, 'topic' | 'sessionTimeoutMs' | 'resume'> {
  group?: string;
  /** Stop once all that the topic held at the start is applied. */
  untilIdle?: boolean;
  /** Of a topic that has to be created. */
  partitions: number;
  log: Logger;
}

/** Applies a Kafka topic to a dataset, as one member of a consumer group, through any outage of either. */
export class Updater {
  /** What this process has done. */
  readonly counts: EventCounts & { rejected: number } = {
    applied: 0,
    duplicates: 0,
    outdated: 0,
    rounded: 0,
    taps: 0,
    rejected: 0,
  };
  /** Messages waiting in this updater's partitions. */
  lag = 0;
  readonly #writer: Writer;
  readonly #kafka: KafkaCluster;
  readonly #options: UpdaterOptions;
  #membership: Membership | undefined;
  #outage: { sinceMs: number; error: PairwayError } | undefined;

  constructor(writer: Writer, kafka: KafkaCluster, options: UpdaterOptions) {
    checkTopicName(options.topic);
    this.#writer = writer;
    this.#kafka = kafka;
    this.#options = options;
  }

  /** Why it is not applying events, if it is not. */
  get hindrance(): string | undefined {
    return this.#outage?.error.message ?? (this.#membership?.isInGroup ? undefined : 'not in the consumer group yet');
  }

  /** Returns when `signal` aborts, or when idle if so asked. */
  async run(signal: AbortSignal): Promise<void> {
    const { topic, untilIdle, partitions, log } = this.#options;
    const { store } = this.#writer.dataset;
    if (!(await this.#kafka.hasTopic(topic))) {
      if (untilIdle) throw new PairwayError('bad_input', `Kafka has no topic ${quote(topic)}`);
      log.warn({ topic, partitions }, 'the topic is missing, and is being created');
    }
    await this.#kafka.ensureTopic(topic, partitions);
    const goal = untilIdle ? await this.#kafka.watermarks(topic) : undefined;
    // Two stores in one group would each get only some of the partitions, so the dataset's own id is in the name.
    const group = this.#options.group ?? `pairway-${store.dataset}-${topic}-${(await readRoot(store)).id}`;
    const rejects = await RejectSender.open(this.#kafka, topic, store.dataset);
    log.info({ topic, group }, 'updating');
    try {
      for (let isDone = false; !isDone && !signal.aborted; ) {
        const membership = this.#join(group, rejects);
        try {
          isDone = await this.#watch(membership, goal, signal);
        } finally {
          await membership.stop();
        }
      }
    } finally {
      await rejects.close();
    }
  }

  #join(group: string, rejects: RejectSender): Membership {
    const { log, topic } = this.#options;
    this.#membership = new Membership({
      ...this.#options,
      writer: this.#writer,
      kafka: this.#kafka,
      group,
      rejects,
      onOutage: (error) => this.#noteOutage(error),
      onReceipt: (partition, { rejected, ...counts }) => {
        for (const [name, count] of Object.entries(counts)) this.counts[name as keyof EventCounts] += count;
        this.counts.rejected += rejected.length;
        if (rejected.length > 0)
          log.warn(
            { partition, count: rejected.length, firstReason: rejected[0].reason },
            `rejected to ${rejectedTopic(topic)}`,
          );
      },
    });
    return this.#membership;
  }

  /** Returns true when the work is done, and false when the membership has failed and another is needed. */
  async #watch(membership: Membership, goal: Watermarks[] | undefined, signal: AbortSignal): Promise<boolean> {
    let failure: unknown;
    void membership.failure.then((cause) => {
      failure = cause;
    });
    for (let auditedAtMs = 0; ; await sleep(TICK_MS)) {
      try {
        if (failure) throw failure;
        const isDone = signal.aborted || (goal !== undefined && (await membership.hasReached(goal)));
        if (signal.aborted && this.#outage) return true;
        if (isDone || membership.needsAudit || Date.now() - auditedAtMs > AUDIT_EVERY_MS) {
          await this.#audit(membership);
          auditedAtMs = Date.now();
        }
        if (!isDone) continue;
        if (signal.aborted) return true;
        await this.#writer.indexer.settle();
        // The audit may have found that the store lost writes.
        if (goal && (await membership.hasReached(goal))) return true;
      } catch (error) {
        if (!hasCode(error, 'unavailable')) throw error;
        this.#noteOutage(error);
        if (goal && Date.now() - (this.#outage?.sinceMs ?? 0) > BATCH_OUTAGE_MS_MAX) throw error;
        await sleep(OUTAGE_PAUSE_MS);
        if (failure) return false;
      }
    }
  }

  async #audit(membership: Membership): Promise<void> {
    this.lag = await membership.audit();
    await membership.commitOffsets();
    // With no events coming, this is what finishes a dead updater's merge and finds a damaged shard.
    const failure = this.#writer.indexer.tend();
    if (failure) throw failure;
    if (this.#outage && membership.isInGroup) {
      this.#outage = undefined;
      this.#options.log.info('working again');
    }
  }

  #noteOutage(error: PairwayError): void {
    if (error.message !== this.#outage?.error.message) this.#options.log.warn(`${error.message}; trying again`);
    this.#outage = { sinceMs: this.#outage?.sinceMs ?? Date.now(), error };
  }
}
