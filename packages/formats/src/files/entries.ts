import { open, stat } from 'node:fs/promises';
import { badInput, messageOf, PairwayError } from '@pairway/errors';
import { FILE_BYTES_MAX } from '../limits.ts';

/** Bytes with a name: a file, a pipe, or a member of an archive. */
export interface Entry {
  /** What messages call it. */
  name: string;
  /** Set where the bytes lie on disk just as they are, and can be read again or out of order. */
  path?: string;
  /** From start to end. A pipe can be read only once. */
  read(): AsyncGenerator<Buffer>;
}

const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file',
  ENOTDIR: 'there is no such file',
  EISDIR: 'this is a folder, not a file',
  EACCES: 'permission to read it is denied',
};

export function unreadable(name: string, error: unknown): PairwayError {
  if (error instanceof PairwayError) return error;
  const cause = CAUSES[(error as NodeJS.ErrnoException).code ?? ''];
  return badInput({ file: name }, cause ?? `it cannot be read (${messageOf(error)})`);
}

export function checkSize(size: number, name: string): void {
  if (size <= FILE_BYTES_MAX) return;
  throw badInput({ file: name }, `the file is larger than the limit of ${FILE_BYTES_MAX / 2 ** 30} GiB`);
}

export async function fileEntry(path: string, name = path): Promise<Entry> {
  const stats = await stat(path).catch((error) => Promise.reject(unreadable(name, error)));
  checkSize(stats.size, name);
  async function* read(): AsyncGenerator<Buffer> {
    const handle = await open(path);
    try {
      yield* handle.createReadStream({ autoClose: false });
    } finally {
      await handle.close();
    }
  }
  return { name, path: stats.isFile() ? path : undefined, read: () => guarded(name, read()) };
}

/** Keeps a stream within the size limit, and words its failures for the user. */
export async function* guarded(name: string, chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  try {
    let size = 0;
    for await (const chunk of chunks) {
      size += chunk.length;
      checkSize(size, name);
      yield chunk;
    }
  } catch (error) {
    throw unreadable(name, error);
  }
}

/** Takes chunks until it has `size` bytes or the input ends. The rest stay in `chunks`. */
export async function takeBytes(chunks: AsyncIterator<Buffer>, size: number): Promise<Buffer> {
  const taken: Buffer[] = [];
  for (let length = 0; length < size; ) {
    const next = await chunks.next();
    if (next.done) break;
    taken.push(next.value);
    length += next.value.length;
  }
  return Buffer.concat(taken);
}

/** The first bytes, and an entry that still yields all of them, even where this one is a pipe. */
export async function peek(entry: Entry, size: number): Promise<[Buffer, Entry]> {
  const chunks = entry.read();
  const start = await takeBytes(chunks, size);
  if (entry.path !== undefined) {
    await chunks.return(undefined);
    return [start, entry];
  }
  let isOpen = true;
  async function* read(): AsyncGenerator<Buffer> {
    if (!isOpen) return yield* entry.read();
    isOpen = false;
    try {
      yield start;
      yield* chunks;
    } finally {
      await chunks.return(undefined);
    }
  }
  return [start, { name: entry.name, read }];
}
