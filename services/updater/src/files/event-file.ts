import { createHash } from 'node:crypto';
import { createReadStream, createWriteStream } from 'node:fs';
import { mkdtemp, rm, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { DEFAULT_LAYER, Refusal } from '@pairway/demand';
import { badInput, type PairwayError } from '@pairway/errors';
import { type ReadOptions, readEvents } from '@pairway/formats';

const SPOOL_BYTES_MAX = 16 * 2 ** 30;

export interface FileEvent {
  line: number;
  /** A `Refusal` for a line that cannot be read. */
  event: unknown;
}

/** A file of events that can be read twice: once to check all of it, and once to act. A pipe is copied to disk first. */
export class EventFile {
  readonly name: string;
  readonly #path: string;
  readonly #options: ReadOptions;
  #hasBeenRead = false;

  /** `path` may be `-` for standard input. */
  static async use<Result>(
    path: string,
    options: ReadOptions,
    work: (file: EventFile) => Promise<Result>,
  ): Promise<Result> {
    const stats = path === '-' ? undefined : await stat(path).catch(() => undefined);
    const isPipe = path === '-' || stats?.isFIFO() || stats?.isSocket() || stats?.isCharacterDevice();
    if (!isPipe) return work(new EventFile(path, path, options));

    const name = path === '-' ? 'standard input' : path;
    const folder = await mkdtemp(join(tmpdir(), 'pairway-'));
    try {
      const copy = join(folder, 'events');
      await pipeline(path === '-' ? process.stdin : createReadStream(path), limitBytes(name), createWriteStream(copy));
      return await work(new EventFile(name, copy, options));
    } finally {
      await rm(folder, { recursive: true, force: true });
    }
  }

  private constructor(name: string, path: string, options: ReadOptions) {
    this.name = name;
    this.#path = path;
    this.#options = options;
  }

  async *read(): AsyncIterable<FileEvent[]> {
    const note = this.#hasBeenRead ? (): void => {} : this.#options.note;
    this.#hasBeenRead = true;
    for await (const rows of readEvents(this.#path, { ...this.#options, note, name: this.name })) {
      yield rows.map((row) => ('problem' in row ? { line: row.line, event: new Refusal(row.problem) } : row));
    }
  }

  /** Names the import. The same bytes are another import when other columns are read, or go elsewhere. */
  async digest(): Promise<string> {
    const hash = createHash('sha256');
    for await (const bytes of createReadStream(this.#path)) hash.update(bytes);
    hash.update(describeReading(this.#options));
    return hash.digest('hex').slice(0, 32);
  }

  refuse(line: number, reason: string): PairwayError {
    return badInput({ file: this.name, line }, `${reason}. Nothing was changed; --skip-invalid leaves such lines out`);
  }
}

/** Blank for the defaults, and the same for flags that differ only in order or letter case. */
function describeReading({ layer = DEFAULT_LAYER, op = 'add', map = [], sheet }: ReadOptions): string {
  if (layer === DEFAULT_LAYER && op === 'add' && map.length === 0 && sheet === undefined) return '';
  const plain = (text: string): string => text.toLowerCase().replace(/\s/g, '');
  return JSON.stringify([layer, op, map.map(plain).sort(), sheet && plain(sheet)]);
}

function limitBytes(file: string): (source: AsyncIterable<Buffer>) => AsyncIterable<Buffer> {
  return async function* (source) {
    let total = 0;
    for await (const bytes of source) {
      total += bytes.length;
      if (total > SPOOL_BYTES_MAX) throw badInput({ file }, `it is longer than ${SPOOL_BYTES_MAX / 2 ** 30} GiB`);
      yield bytes;
    }
  };
}
