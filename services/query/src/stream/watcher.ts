import { setTimeout as sleep } from 'node:timers/promises';
import type { QueryRequest } from '@pairway/api';
import { formatCount, PairwayError } from '@pairway/errors';
import { failureOf, type QueryEngine } from '../engine.ts';
import type { Subscription } from './subscription.ts';
import { readVersion } from './version.ts';

const LOOK_EVERY_MS = 25;
const RETRY_EVERY_MS = 250;
/** The most of the time that goes on streams. Past it they get their answers less often, and other queries go on. */
const BUSY_SHARE_MAX = 0.5;
const STREAM_COUNT_MAX = 500;
/** Of the requests of all streams together, as JSON. It bounds their memory. */
const WATCHED_CHARACTERS_MAX = 16_000_000;

export interface Outlet {
  sendJson(json: string): void;
  /** Aborted when the client has gone. */
  signal: AbortSignal;
  close(): void;
}

interface Client extends Subscription {
  outlet: Outlet;
  sent: string;
  /** The version of the store that `sent` is known to be right for. */
  version?: string;
}

/** By a question's key: its answer or failure as JSON, or the error that kept the store from giving either. */
type Results = Map<string, string | PairwayError>;

/** Keeps the clients of one server up to date. It looks at the store only while there are some. */
export class Watcher {
  readonly #engine: QueryEngine;
  readonly #reportBug: (error: unknown) => void;
  readonly #clients = new Set<Client>();
  readonly #stopping = new AbortController();
  #watching: Promise<void> | undefined;

  constructor(engine: QueryEngine, reportBug: (error: unknown) => void) {
    this.#engine = engine;
    this.#reportBug = reportBug;
  }

  /** Throws if the subscription would not be taken now. */
  requireRoom({ size }: Subscription): void {
    const refuse = (cause: string): never => {
      throw new PairwayError('unavailable', cause);
    };
    if (this.#stopping.signal.aborted) refuse('the service is stopping');
    if (this.#clients.size >= STREAM_COUNT_MAX)
      refuse(`this server has ${STREAM_COUNT_MAX} streams open, which is the limit`);
    if ([...this.#clients].reduce((sum, client) => sum + client.size, size) > WATCHED_CHARACTERS_MAX)
      refuse(
        `the requests of this server's streams would pass the limit of ${formatCount(WATCHED_CHARACTERS_MAX)} characters`,
      );
  }

  /** Sends `first`, and then each reply that differs from the one before. */
  add(subscription: Subscription, first: unknown, outlet: Outlet): void {
    if (outlet.signal.aborted) return;
    const client: Client = { ...subscription, outlet, sent: JSON.stringify(first) };
    outlet.sendJson(client.sent);
    outlet.signal.addEventListener('abort', () => this.#clients.delete(client));
    this.#clients.add(client);
    this.#watching ??= this.#watch();
  }

  /** Ends every stream at once, and returns when the store is no longer in use. */
  async stop(): Promise<void> {
    this.#stopping.abort();
    for (const { outlet } of this.#clients) outlet.close();
    this.#clients.clear();
    await this.#watching;
  }

  async #watch(): Promise<void> {
    while (this.#clients.size > 0) {
      const startMs = performance.now();
      // Those who join during a round wait for the next, because their first answer may be newer than this one's.
      const clients = [...this.#clients];
      await this.#update(clients);
      const restMs = (performance.now() - startMs) * (1 / BUSY_SHARE_MAX - 1);
      const pauseMs = clients.some(({ version }) => version) ? LOOK_EVERY_MS : RETRY_EVERY_MS;
      await sleep(Math.max(pauseMs, restMs), undefined, { signal: this.#stopping.signal }).catch(() => {});
    }
    this.#watching = undefined;
  }

  async #update(clients: Client[]): Promise<void> {
    try {
      // Read before the answers, so that a change during them brings another round.
      const version = await readVersion(this.#engine.dataset);
      const behind = clients.filter((client) => client.version !== version);
      const results = await this.#answer(behind);
      for (const client of behind) {
        const parts = client.questions.map(({ key }) => results.get(key) ?? key);
        const failure = parts.find((part) => part instanceof PairwayError);
        if (failure) fail(client, failure);
        else deliver(client, client.isList ? `[${parts.join()}]` : parts.join(), version);
      }
    } catch (error) {
      const failure = this.#explain(error);
      for (const client of clients) fail(client, failure);
    }
  }

  /** Each distinct request once. A layer at a time, so that a window that cannot slide fails only its own readers. */
  async #answer(clients: Client[]): Promise<Results> {
    const byLayer = new Map<string | undefined, Map<string, QueryRequest>>();
    for (const { key, request } of clients.flatMap(({ questions }) => questions))
      if (request) byLayer.set(request.layer, (byLayer.get(request.layer) ?? new Map()).set(key, request));

    const results: Results = new Map();
    for (const requests of byLayer.values()) {
      if (this.#stopping.signal.aborted) throw new PairwayError('unavailable', 'the service is stopping');
      const answers = await this.#engine.answerAll([...requests.values()]).catch((error) => this.#explain(error));
      for (const [at, key] of [...requests.keys()].entries())
        results.set(key, answers instanceof PairwayError ? answers : JSON.stringify(answers[at]));
    }
    return results;
  }

  #explain(error: unknown): PairwayError {
    if (error instanceof PairwayError) return error;
    this.#reportBug(error);
    return new PairwayError('failed', 'something went wrong; see the log of the service');
  }
}

function deliver(client: Client, json: string, version?: string): void {
  if (json !== client.sent) client.outlet.sendJson(json);
  client.sent = json;
  client.version = version;
}

/** It leaves the client with no version, so that it is tried again. */
function fail(client: Client, error: PairwayError): void {
  deliver(client, JSON.stringify(failureOf(error)));
}
