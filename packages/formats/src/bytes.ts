import { open } from 'node:fs/promises';
import { badInput, messageOf, PairwayError } from '@pairway/errors';
import { FILE_BYTES_MAX } from './limits.ts';

const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file',
  ENOTDIR: 'there is no such file',
  EISDIR: 'this is a folder, not a file',
  EACCES: 'permission to read it is denied',
};

/** Reads once, from start to end, so a pipe serves as well as a file. */
export async function* readBytes(path: string, name: string): AsyncGenerator<Buffer> {
  try {
    const handle = await open(path);
    try {
      checkSize((await handle.stat()).size, name);
      let size = 0;
      for await (const chunk of handle.createReadStream({ autoClose: false })) {
        size += chunk.length;
        checkSize(size, name);
        yield chunk;
      }
    } finally {
      await handle.close();
    }
  } catch (error) {
    if (error instanceof PairwayError) throw error;
    const cause = CAUSES[(error as NodeJS.ErrnoException).code ?? ''];
    throw badInput({ file: name }, cause ?? `it cannot be read (${messageOf(error)})`);
  }
}

function checkSize(size: number, name: string): void {
  if (size <= FILE_BYTES_MAX) return;
  throw badInput({ file: name }, `the file is larger than the limit of ${FILE_BYTES_MAX / 2 ** 30} GiB`);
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
