import { setTimeout as sleep } from 'node:timers/promises';
import type { Receipt } from '@pairway/api';
import { chunksOf } from '@pairway/arrays';
import { hasCode, PairwayError } from '@pairway/errors';
import type { Dataset } from './dataset.ts';
import { Superseded } from './indexing/catch-up.ts';
import { Indexer } from './indexing/indexer.ts';
import { addReceipt, applyEvents, emptyReceipt } from './ledger/apply-events.ts';
import { type Feed, readFeed, writeFeed } from './ledger/feeds.ts';
import { type LogPosition, readLive, requireLive } from './root.ts';
import { transact } from './transaction.ts';

/** How long events that are in the ledger wait for the index through an outage. */
const SETTLE_PATIENCE_MS = 10_000;
const SETTLE_RETRY_DELAY_MS = 100;

/** An event as it came, unchecked, or a `Refusal` for one that could not even be read. */
export interface Arrival {
  event: unknown;
  /** Stands in where the event has no time. Default: now. */
  timeMs?: number;
}

/** Moves a feed's position in the same commit as its events. */
export interface FeedMove {
  name: string;
  /** Where the feed must stand. Undefined for a feed that is new. */
  from: number | undefined;
  to(receipt: Receipt): Omit<Feed, 'updatedAt'>;
}

interface Step {
  receipt: Receipt;
  head: LogPosition;
  lag: number;
}

/** The one write path, for Kafka, files and HTTP alike: first the ledger, atomically, then the index. */
export class Writer {
  readonly dataset: Dataset;
  readonly indexer: Indexer;
  /** Told when an event's stop is found by an id that is not exactly its own. */
  onGuess: ((message: string) => void) | undefined;

  constructor(dataset: Dataset) {
    this.dataset = dataset;
    this.indexer = new Indexer(dataset);
  }

  /** The most events that one step should hold. */
  get eventsPerStep(): number {
    const { store, generation } = this.dataset;
    const timeLayerCount = generation.settings.layers.filter(({ slice }) => slice).length;
    // An event may write a field for each period and two for each window. A commit has room for a few.
    return Math.floor(store.limits.fieldsPerCommit / Math.max(1, (timeLayerCount + generation.windows.length) / 2));
  }

  /** Applies events that belong to no feed, and returns once answers include them. */
  async apply(events: readonly unknown[]): Promise<Receipt> {
    const receipt = emptyReceipt();
    let done = 0;
    for (const some of chunksOf(events, this.eventsPerStep)) {
      addReceipt(receipt, (await this.step(some.map((event) => ({ event })))) as Receipt, done);
      done += some.length;
    }
    await this.#settleStored();
    return receipt;
  }

  /** One atomic step of the ledger. Undefined, with nothing applied, if the feed does not stand where `move` expects. */
  async step(arrivals: readonly Arrival[], move?: FeedMove): Promise<Receipt | undefined> {
    const { store } = this.dataset;
    const done = await this.dataset.onLiveGeneration(({ checker, directory, record }) => {
      directory.matcher.onGuess = this.onGuess;
      const nowMs = this.dataset.now();
      const events = arrivals.map(({ event, timeMs }) => checker.check(event, nowMs, timeMs));
      return transact(store, async (transaction): Promise<Step | undefined> => {
        const live = requireLive(store, transaction.root);
        if (live.generation.space !== record.space) throw new Superseded();
        const { ledger } = live;
        // This check is what makes a feed exactly-once: it turns away replays, and writers that have lost their feed.
        if (move && (await readFeed(transaction, ledger.space, move.name))?.position !== move.from) return undefined;
        const receipt = await applyEvents(transaction, live, events, nowMs);
        const feed = move?.to(receipt);
        if (move && feed)
          writeFeed(transaction, ledger.space, move.name, { ...feed, updatedAt: new Date(nowMs).toISOString() });
        return { receipt, head: ledger.head, lag: feed?.lag ?? 0 };
      });
    });
    if (done) await this.indexer.follow(done.head, done.lag);
    return done?.receipt;
  }

  async readFeed(name: string): Promise<Feed | undefined> {
    const { store } = this.dataset;
    return readFeed(store, (await readLive(store)).ledger.space, name);
  }

  /** A caller that hears of a failure would send its events again, and those with no id would count twice. */
  async #settleStored(): Promise<void> {
    for (const deadline = Date.now() + SETTLE_PATIENCE_MS; ; await sleep(SETTLE_RETRY_DELAY_MS)) {
      try {
        return await this.indexer.settle();
      } catch (error) {
        if (!hasCode(error, 'unavailable')) throw error;
        if (Date.now() > deadline)
          throw new PairwayError('unavailable', `${error.message}; the events are stored, so do not send them again`);
      }
    }
  }
}
