import type { EventCounts } from '@pairway/api';
import { chunksOf } from '@pairway/arrays';
import { describeOverflow, readLive, tallyOf, type Writer } from '@pairway/dataset';
import { Refusal, UNITS_MAX } from '@pairway/demand';
import { describeSource, formatCount, PairwayError } from '@pairway/errors';
import type { ReadOptions } from '@pairway/formats';
import { EventFile, type FileEvent } from './event-file.ts';

export interface IngestOptions extends ReadOptions {
  skipInvalid?: boolean;
  /** Apply a file that has been applied before. */
  again?: boolean;
  onProgress?(fraction: number): void;
}

export interface IngestSummary extends EventCounts {
  /** In the file. */
  events: number;
  /** Applied by an earlier run. */
  alreadyApplied: number;
  skipped: number;
}

/** The file is a feed, named by its content and how it is read, so a run that is killed is finished by the next. */
export function ingest(writer: Writer, path: string, options: IngestOptions): Promise<IngestSummary> {
  return EventFile.use(path, options, async (file) => {
    writer.onGuess = options.note;
    const eventCount = await countEvents(writer, file, options.skipInvalid);
    const name = `file:${await file.digest()}`;
    let position = (await writer.readFeed(name))?.position;
    const firstEvent = position === undefined || (position >= eventCount && options.again) ? 0 : position;
    if (firstEvent > 0 && firstEvent < eventCount)
      options.note(`going on after the ${formatCount(firstEvent)} events that an earlier run applied`);
    const summary = {
      events: eventCount,
      alreadyApplied: firstEvent,
      applied: 0,
      duplicates: 0,
      outdated: 0,
      rounded: 0,
      taps: 0,
      skipped: 0,
    };

    let done = firstEvent;
    for await (const rows of firstEvent < eventCount ? readSteps(file, firstEvent, writer.eventsPerStep) : []) {
      done += rows.length;
      const receipt = await writer.step(rows, {
        name,
        from: position,
        to: () => ({ position: done, lag: eventCount - done }),
      });
      if (!receipt)
        throw new PairwayError(
          'unavailable',
          `${file.name} is being applied by another process, or the store has lost writes; run this again to finish`,
        );
      position = done;
      const { rejected, ...counts } = receipt;
      for (const [count, value] of Object.entries(counts)) summary[count as keyof EventCounts] += value;
      for (const { index, reason } of rejected)
        options.note(`skipped ${describeSource({ file: file.name, line: rows[index].line })}: ${reason}`);
      summary.skipped += rejected.length;
      options.onProgress?.(done / eventCount);
    }
    await writer.indexer.settle();
    if (summary.skipped > 0 && !options.skipInvalid) {
      throw new PairwayError(
        'failed',
        `the dataset changed during the import, so ${formatCount(summary.skipped)} events were skipped; all others are applied`,
      );
    }
    return summary;
  });
}

/** Unless invalid events are to be skipped, it throws at the first, so that nothing is half applied. */
async function countEvents({ dataset, onGuess }: Writer, file: EventFile, skipInvalid = false): Promise<number> {
  const { checker, settings, directory } = await dataset.refresh();
  directory.matcher.onGuess = onGuess;
  const { ledger } = await readLive(dataset.store);
  // What each layer's magnitude would be if no event cancelled another.
  const magnitudes = new Map(settings.layers.map((layer) => [layer, tallyOf(ledger, layer).magnitude]));
  let count = 0;
  for await (const rows of file.read()) {
    count += rows.length;
    const nowMs = dataset.now();
    for (const { line, event } of skipInvalid ? [] : rows) {
      const checked = checker.check(event, nowMs);
      if (checked instanceof Refusal) throw file.refuse(line, checked.reason);
      if (checked.layer.combine !== 'sum') continue;
      const magnitude = (magnitudes.get(checked.layer) ?? 0) + Math.abs(checked.units);
      if (magnitude > UNITS_MAX) throw file.refuse(line, describeOverflow(checked.layer));
      magnitudes.set(checked.layer, magnitude);
    }
  }
  return count;
}

async function* readSteps(file: EventFile, firstEvent: number, size: number): AsyncIterable<FileEvent[]> {
  let held: FileEvent[] = [];
  let toSkip = firstEvent;
  for await (const rows of file.read()) {
    held = held.concat(rows.slice(toSkip));
    toSkip = Math.max(0, toSkip - rows.length);
    yield* chunksOf(held.splice(0, held.length - (held.length % size)), size);
  }
  if (held.length > 0) yield held;
}
