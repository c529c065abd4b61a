import { closeSync, existsSync, openSync, readSync, statSync } from 'node:fs';
import { statfs } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { messageOf, PairwayError } from '@pairway/errors';
import { open, type RootDatabase } from 'lmdb';

export type Database = RootDatabase<Buffer, Buffer>;

const LMDB_MAGIC = Buffer.from([0xde, 0xc0, 0xef, 0xbe]);
const HEADER_BYTES = 64;

/** One LMDB folder. Nothing is created before the first write, so a failed command leaves no trace. */
export class Environment {
  readonly #folder: string;
  #database: Database | undefined;
  #isClosed = false;

  constructor(folder: string) {
    if (existsSync(folder) && !statSync(folder).isDirectory()) {
      throw new PairwayError('bad_input', `${folder} is a file; --store takes a folder or a redis:// address`);
    }
    this.#folder = folder;
  }

  /** The database as last committed by any process, or undefined if there is none yet. */
  latest(): Database | undefined {
    if (!this.#database && !this.#isClosed && !existsSync(this.#dataFile)) return undefined;
    const database = this.#open();
    database.resetReadTxn();
    return database;
  }

  /** Runs `work` in one transaction, which is on disk when this returns. */
  write<Result>(work: (database: Database) => Result): Result {
    const database = this.#open();
    try {
      return database.transactionSync(() => work(database));
    } catch (error) {
      if (typeof (error as { code?: unknown }).code !== 'number') throw error;
      throw new PairwayError('unavailable', `cannot write to ${this.#folder}: ${messageOf(error)}`, { cause: error });
    }
  }

  /** On the disk that the folder is on, or will be. */
  async freeBytes(): Promise<number> {
    let folder = resolve(this.#folder);
    while (!existsSync(folder)) folder = dirname(folder);
    const { bavail, bsize } = await statfs(folder);
    return bavail * bsize;
  }

  async close(): Promise<void> {
    const database = this.#database;
    this.#isClosed = true;
    this.#database = undefined;
    await database?.close();
  }

  get #dataFile(): string {
    return join(this.#folder, 'data.mdb');
  }

  #open(): Database {
    if (this.#database) return this.#database;
    if (this.#isClosed) throw new PairwayError('failed', 'the store is closed');
    try {
      if (existsSync(this.#dataFile)) assertLmdbFile(this.#dataFile);
      this.#database = open({
        path: this.#folder,
        noSubdir: false,
        encoding: 'binary',
        keyEncoding: 'binary',
        overlappingSync: false,
      });
    } catch (error) {
      throw new PairwayError('failed', `cannot open the store in ${this.#folder}: ${messageOf(error)}`, {
        cause: error,
      });
    }
    return this.#database;
  }
}

/** LMDB takes the process down with it when it is given some other file. */
function assertLmdbFile(path: string): void {
  const header = Buffer.alloc(HEADER_BYTES);
  const file = openSync(path, 'r');
  const length = readSync(file, header);
  closeSync(file);
  if (length > 0 && !header.includes(LMDB_MAGIC)) throw new Error('data.mdb is damaged, or is not a Pairway store');
}

/** The keys that start with `prefix`, which ends in a slash, from `after` on if that is given. */
export function keysUnder(prefix: string, after?: Buffer): { start: Buffer; end: Buffer } {
  const start = after ? Buffer.concat([after, Buffer.of(0)]) : Buffer.from(prefix);
  return { start, end: Buffer.from(`${prefix.slice(0, -1)}0`) };
}
