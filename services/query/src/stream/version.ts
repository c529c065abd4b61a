import { type Dataset, readLive } from '@pairway/dataset';

/** Text that differs whenever an answer may: after an event, a rebuild or the end of a window's step, in any process. */
export async function readVersion(dataset: Dataset): Promise<string> {
  const live = await readLive(dataset.store);
  const isReplaced = live.generation.space !== dataset.generation.record.space;
  const { record, index, windows } = isReplaced ? await dataset.refresh() : dataset.generation;
  // Sliding is left to the engine, which does it for the requests that read a window.
  const windowSteps = windows.map(({ stepMs }) => Math.floor(dataset.now() / stepMs));
  // The ledger's head counts too, because some answers read the ledger, which may be ahead of the index.
  return JSON.stringify([record.space, live.ledger.head, await index.readCursors(), windowSteps]);
}
