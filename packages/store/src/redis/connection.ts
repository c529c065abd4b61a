import { messageOf, PairwayError } from '@pairway/errors';
import { Redis } from 'ioredis';
import commit from './scripts/commit.lua?raw';
import lease from './scripts/lease.lua?raw';
import readCells from './scripts/read-cells.lua?raw';
import readFields from './scripts/read-fields.lua?raw';
import readTiles from './scripts/read-tiles.lua?raw';
import writeCells from './scripts/write-cells.lua?raw';

const SCRIPTS = { commit, lease, readCells, readFields, readTiles, writeCells };
type ScriptName = keyof typeof SCRIPTS;
type ScriptCalls = Record<ScriptName, (keyCount: number, keys: string[], args: string[]) => Promise<unknown>>;

/** Scripts with a `#!lua` line need this version. */
const REDIS_MAJOR_MIN = 7;
const TIMEOUT_MS = 3000;
const RECONNECT_DELAY_MS_MAX = 500;
const KEYS_PER_SCAN = 2000;

/** The one owner of a Redis client. Whatever goes wrong on it comes out as an `unavailable` error. */
export class Connection {
  readonly address: string;
  readonly #client: Redis;
  /** Commands only learn that the connection is closed; the client's own events say why. */
  #lastFailure: Error | undefined;

  static async open(url: string): Promise<Connection> {
    const connection = new Connection(url);
    try {
      await connection.run((client) => client.connect());
      await connection.#checkVersion();
    } catch (error) {
      connection.close();
      throw error;
    }
    return connection;
  }

  private constructor(url: string) {
    if (!URL.canParse(url))
      throw new PairwayError('bad_input', '--store is not a valid address; write redis://HOST:PORT');
    const { protocol, host, pathname } = new URL(url);
    this.address = `${protocol}//${host}${pathname}`;
    this.#client = new Redis(url, {
      lazyConnect: true,
      connectTimeout: TIMEOUT_MS,
      commandTimeout: TIMEOUT_MS,
      // Callers hear of an outage at once, and decide for themselves what is safe to repeat.
      enableOfflineQueue: false,
      maxRetriesPerRequest: 0,
      retryStrategy: (attempt) => Math.min(50 * attempt, RECONNECT_DELAY_MS_MAX),
    });
    this.#client.on('error', (error) => {
      this.#lastFailure = error;
    });
    this.#client.on('ready', () => {
      this.#lastFailure = undefined;
    });
    for (const [name, lua] of Object.entries(SCRIPTS)) this.#client.defineCommand(name, { lua });
  }

  async run<Reply>(command: (client: Redis) => Promise<Reply>): Promise<Reply> {
    try {
      return await command(this.#client);
    } catch (error) {
      // The cause is left out: ioredis attaches the command to it, and that may hold a password.
      throw new PairwayError(
        'unavailable',
        `Redis at ${this.address} is unavailable: ${messageOf(this.#lastFailure ?? error)}`,
      );
    }
  }

  script<Reply>(name: ScriptName, keys: string[], args: string[] = []): Promise<Reply> {
    return this.run((client) => (client as unknown as ScriptCalls)[name](keys.length, keys, args) as Promise<Reply>);
  }

  async *scanKeys(pattern: string): AsyncIterable<string[]> {
    let cursor = '0';
    do {
      const [next, keys] = await this.run((client) => client.scan(cursor, 'MATCH', pattern, 'COUNT', KEYS_PER_SCAN));
      if (keys.length > 0) yield keys;
      cursor = next;
    } while (cursor !== '0');
  }

  async info(section: string): Promise<Record<string, string>> {
    const text = await this.run((client) => client.info(section));
    return Object.fromEntries(text.split('\r\n').map((line) => line.split(':', 2)));
  }

  close(): void {
    this.#client.disconnect();
  }

  async #checkVersion(): Promise<void> {
    const version = (await this.info('server')).redis_version;
    if (Number.parseInt(version, 10) < REDIS_MAJOR_MIN) {
      throw new PairwayError(
        'failed',
        `Redis at ${this.address} is version ${version}; Pairway needs ${REDIS_MAJOR_MIN} or later`,
      );
    }
  }
}
