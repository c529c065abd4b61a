import { setTimeout as sleep } from 'node:timers/promises';
import { hasCode, PairwayError } from '@pairway/errors';
import type { Dataset } from './dataset.ts';
import type { Generation } from './generation.ts';
import { earliestPosition } from './indexing/cursor.ts';
import { Indexer } from './indexing/indexer.ts';
import { findDueMove } from './ledger/windows.ts';
import { readLive } from './root.ts';

/** Also within a step, because a failover can undo a slide. */
const RECHECK_MS = 1000;
/** How long a reader that may not write waits for an updater to slide the windows. */
const READ_ONLY_PATIENCE_MS = 3000;
const READ_ONLY_POLL_MS = 100;

/** Lets a reader be sure that no window holds expired demand. If no updater has seen to that, it does the work itself. */
export class WindowKeeper {
  readonly #dataset: Dataset;
  readonly #indexer: Indexer;
  #fresh: { generation: Generation; untilMs: number } | undefined;
  #freshening: Promise<void> | undefined;

  constructor(dataset: Dataset) {
    this.#dataset = dataset;
    this.#indexer = new Indexer(dataset);
  }

  get isFresh(): boolean {
    return this.#fresh?.generation === this.#dataset.generation && this.#dataset.now() < this.#fresh.untilMs;
  }

  /** Returns once the windows are right for the time of the call, or a later one. */
  async freshen(): Promise<void> {
    await this.#freshening?.catch(() => {});
    if (this.isFresh) return;
    this.#freshening ??= this.#slide().finally(() => {
      this.#freshening = undefined;
    });
    await this.#freshening;
  }

  async #slide(): Promise<void> {
    const { generation } = this.#dataset;
    const nowMs = this.#dataset.now();
    const stepEnds = generation.windows.map(({ stepMs }) => (Math.floor(nowMs / stepMs) + 1) * stepMs);
    for (const deadline = Date.now() + READ_ONLY_PATIENCE_MS; stepEnds.length > 0 && !(await this.#hasSlid(nowMs)); ) {
      try {
        await this.#indexer.settle();
      } catch (error) {
        if (!hasCode(error, 'failed')) throw error;
        if (Date.now() > deadline)
          throw new PairwayError('unavailable', `a window has to slide, and no updater is doing it. ${error.message}`);
        await sleep(READ_ONLY_POLL_MS);
      }
    }
    this.#fresh = { generation, untilMs: Math.min(nowMs + RECHECK_MS, ...stepEnds) };
  }

  async #hasSlid(nowMs: number): Promise<boolean> {
    const live = await readLive(this.#dataset.store);
    if (findDueMove(live, nowMs)) return false;
    const indexed = earliestPosition(await this.#dataset.generation.index.readCursors());
    return Object.values(live.ledger.windows).every(({ slidAtLogStep }) => slidAtLogStep <= (indexed?.step ?? 0));
  }
}
