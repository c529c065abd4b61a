import { messageOf, PairwayError } from '@pairway/errors';
import { Cluster, Redis } from 'ioredis';
import { parseAddress, type RedisAddress } from './address.ts';
import commit from './scripts/commit.lua?raw';
import lease from './scripts/lease.lua?raw';
import readFields from './scripts/read-fields.lua?raw';
import readTiles from './scripts/read-tiles.lua?raw';
import writeTiles from './scripts/write-tiles.lua?raw';

const SCRIPTS = { commit, lease, readFields, readTiles, writeTiles };
/** With `Buffer` after its name, a script replies in bytes. */
type ScriptName = `${keyof typeof SCRIPTS}${'' | 'Buffer'}`;
type ScriptCalls = Record<
  ScriptName,
  (keyCount: number, keys: string[], args: (string | Buffer)[]) => Promise<unknown>
>;
type Client = Redis | Cluster;

/** Scripts with a `#!lua` line need this version. */
const REDIS_MAJOR_MIN = 7;
const TIMEOUT_MS = 3000;
const RECONNECT_DELAY_MS_MAX = 500;
const SLOTS_REFRESH_MS = 500;
const KEYS_PER_SCAN = 2000;
/** Waiting does not mend these. */
const DENIAL = /^(WRONGPASS|NOAUTH|NOPERM|MOVED)|ACL failure|can't (run|access)|cluster support disabled/;

/** Redis answered, and said no: the command is known not to have run. */
export class Declined extends PairwayError {}

const reconnectDelay = (attempt: number): number => Math.min(50 * attempt, RECONNECT_DELAY_MS_MAX);

/** Nothing is sent again behind the caller's back: it hears of an outage at once, and knows what is safe to repeat. */
function createClient({ isCluster, nodes, login }: RedisAddress): Client {
  // The ready check needs INFO, which an ACL may deny; a server that is still loading says so to any command.
  const options = {
    ...login,
    connectTimeout: TIMEOUT_MS,
    commandTimeout: TIMEOUT_MS,
    maxRetriesPerRequest: 0,
    enableReadyCheck: false,
  };
  if (!isCluster) return new Redis({ ...nodes[0], ...options, lazyConnect: true, retryStrategy: reconnectDelay });
  return new Cluster(nodes, {
    redisOptions: options,
    lazyConnect: true,
    clusterRetryStrategy: reconnectDelay,
    slotsRefreshInterval: SLOTS_REFRESH_MS,
    retryDelayOnFailover: 0,
    retryDelayOnClusterDown: 0,
    // A script whose slot is on the move has not run, and is asked to come back.
    retryDelayOnTryAgain: 50,
    maxRedirections: 60,
    // Certificates name hosts, so those must not be swapped for addresses.
    dnsLookup: (host, done) => done(null, host),
  });
}

/** A cluster's client does not say why a connection failed, such as for a certificate. A plain client does. */
async function findNodeFailure(address: RedisAddress): Promise<Error | undefined> {
  let failure: Error | undefined;
  const client = createClient({ ...address, isCluster: false }).on('error', (error: Error) => {
    failure ??= error;
  });
  await client.connect().catch(() => {});
  client.disconnect();
  return failure;
}

/** The one owner of a Redis client, for one server or a cluster. Whatever goes wrong comes out as a `PairwayError`. */
export class Connection {
  readonly address: string;
  readonly #client: Client;
  /** Commands only learn that the connection is closed; the client's own events say why. */
  #lastFailure: Error | undefined;

  static async open(url: string): Promise<Connection> {
    const address = parseAddress(url);
    const connection = new Connection(address);
    try {
      await connection.#connect(address);
      await connection.#checkServers();
    } catch (error) {
      connection.close();
      throw error;
    }
    return connection;
  }

  private constructor(address: RedisAddress) {
    this.address = address.shown;
    this.#client = createClient(address);
    this.#client.on('error', (error: Error & { lastNodeError?: Error }) => {
      if (!DENIAL.test(this.#lastFailure?.message ?? '')) this.#lastFailure = error.lastNodeError ?? error;
    });
    this.#client.on('node error', (error: Error) => {
      if (this.#client.status !== 'ready') this.#lastFailure = error;
    });
    this.#client.on('ready', () => {
      this.#lastFailure = undefined;
    });
    for (const [name, lua] of Object.entries(SCRIPTS)) this.#client.defineCommand(name, { lua });
  }

  /** Each holds a part of the keys. */
  get masters(): Redis[] {
    return this.#client instanceof Cluster ? this.#client.nodes('master') : [this.#client];
  }

  async run<Reply>(command: (client: Client) => Promise<Reply>): Promise<Reply> {
    if (this.#client.status !== 'ready')
      throw this.#explain(this.#lastFailure ?? new Error('the connection is closed'));
    try {
      return await command(this.#client);
    } catch (error) {
      throw this.#explain(error);
    }
  }

  script<Reply>(name: ScriptName, keys: string[], args: (string | Buffer)[] = []): Promise<Reply> {
    return this.run((client) => (client as unknown as ScriptCalls)[name](keys.length, keys, args) as Promise<Reply>);
  }

  async *scanKeys(pattern: string): AsyncIterable<string[]> {
    for (const master of this.masters) {
      let cursor = '0';
      do {
        const [next, keys] = await this.run(() => master.scan(cursor, 'MATCH', pattern, 'COUNT', KEYS_PER_SCAN));
        if (keys.length > 0) yield keys;
        cursor = next;
      } while (cursor !== '0');
    }
  }

  /** What each master says of itself, leaving out any that will not say. */
  async info(): Promise<Record<string, string>[]> {
    const texts = await Promise.all(this.masters.map((master) => master.info().catch(() => undefined)));
    return texts.flatMap((text) =>
      text ? [Object.fromEntries(text.split('\r\n').map((line) => line.split(':', 2)))] : [],
    );
  }

  close(): void {
    this.#client.disconnect();
  }

  async #connect(address: RedisAddress): Promise<void> {
    // A cluster's client goes on trying for as long as the cluster is down.
    let timer: NodeJS.Timeout | undefined;
    const deadline = new Promise<never>((_, reject) => {
      timer = setTimeout(reject, 2 * TIMEOUT_MS, new Error('it did not become ready'));
    });
    try {
      await Promise.race([this.#client.connect(), deadline]);
    } catch (error) {
      const failure = this.#lastFailure ?? error;
      const isVague = address.isCluster && messageOf(failure).startsWith('Connection is closed');
      throw this.#explain((isVague && (await findNodeFailure(address))) || failure);
    } finally {
      clearTimeout(timer);
    }
  }

  async #checkServers(): Promise<void> {
    for (const { redis_version: version, cluster_enabled: isNode } of await this.info()) {
      if (Number.parseInt(version, 10) < REDIS_MAJOR_MIN) {
        throw new PairwayError(
          'failed',
          `Redis at ${this.address} is version ${version}; Pairway needs ${REDIS_MAJOR_MIN} or later`,
        );
      }
      if (isNode === '1' && !(this.#client instanceof Cluster)) {
        throw new PairwayError(
          'bad_input',
          `Redis at ${this.address} is a node of a cluster; write ${this.address.replace(':', '+cluster:')}`,
        );
      }
    }
  }

  /** The cause is left out: ioredis attaches the command to it, and that may hold a password. */
  #explain(error: unknown): PairwayError {
    const message = messageOf(error);
    if (message.includes('cluster support disabled')) {
      const advice = `write ${this.address.replace('+cluster', '')}`;
      return new Declined('bad_input', `Redis at ${this.address} is not a cluster; ${advice}`);
    }
    if (DENIAL.test(message)) return new Declined('failed', `Redis at ${this.address} refuses: ${message}`);
    const state = message.startsWith('OOM') ? 'is full' : 'is unavailable';
    const Failure = (error as Error).name === 'ReplyError' ? Declined : PairwayError;
    return new Failure('unavailable', `Redis at ${this.address} ${state}: ${message}`);
  }
}
