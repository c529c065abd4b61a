import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { spawnTethered } from './tether.ts';

const START_TIMEOUT_MS = 120_000;
/** How much of a server's latest output is kept, to explain a failed start. */
const LOG_LENGTH_MAX = 8000;

/** Lines of a server's configuration, under the server's own names. */
export type Settings = Record<string, string | number>;

export interface Recipe {
  name: string;
  /** What the server prints once it takes clients. */
  ready: RegExp;
  /** Readies the data folder for a start, and gives the command line. */
  prepare(folder: string, settings: Settings): Promise<[command: string, ...args: string[]]>;
}

/** A server process with a temporary data folder. It can be killed, and started again on the same port and data. */
export class LocalServer {
  readonly folder: string;
  readonly #recipe: Recipe;
  #settings: Settings = {};
  #child: ChildProcess | undefined;

  private constructor(recipe: Recipe, folder: string) {
    this.#recipe = recipe;
    this.folder = folder;
  }

  static async launch(recipe: Recipe, settings: Settings): Promise<LocalServer> {
    const server = new LocalServer(recipe, await mkdtemp(join(tmpdir(), `pairway-${recipe.name.toLowerCase()}-`)));
    try {
      await server.start(settings);
    } catch (error) {
      await server.stop();
      throw error;
    }
    return server;
  }

  get pid(): number {
    if (this.#child?.pid === undefined) throw new Error(`${this.#recipe.name} is not running`);
    return this.#child.pid;
  }

  /** Resolves once the server takes clients. The settings add to those of earlier starts. */
  async start(settings: Settings = {}): Promise<void> {
    if (this.#child) throw new Error(`${this.#recipe.name} is already running`);
    this.#settings = { ...this.#settings, ...settings };
    const [command, ...args] = await this.#recipe.prepare(this.folder, this.#settings);
    // Detached, so that Ctrl-C reaches only the parent, which decides how its servers end.
    const child = spawnTethered(command, args, { cwd: this.folder, detached: true });
    this.#child = child;
    child.once('exit', () => {
      this.#child = undefined;
    });
    await untilReady(child, this.#recipe);
  }

  /** Ends the process and keeps its data. The default signal is a crash; SIGTERM is an orderly shutdown. */
  async kill(signal: 'SIGKILL' | 'SIGTERM' = 'SIGKILL'): Promise<void> {
    if (!this.#child) return;
    const exited = once(this.#child, 'exit');
    this.#child.kill(signal);
    await exited;
  }

  /** Ends the process and deletes its data. Harmless when repeated. */
  async stop(): Promise<void> {
    await this.kill();
    await rm(this.folder, { recursive: true, force: true, maxRetries: 3 });
  }
}

function untilReady(child: ChildProcess, { name, ready }: Recipe): Promise<void> {
  let log = '';
  let timer: NodeJS.Timeout;
  return new Promise<void>((resolve, reject) => {
    const fail = (what: string) => reject(new Error(`${name} ${what}. Its last output:\n${log}`));
    timer = setTimeout(fail, START_TIMEOUT_MS, `was not ready after ${START_TIMEOUT_MS / 1000} s`);
    child.once('error', reject).once('close', () => fail('ended before it was ready'));
    // These listeners stay: a server blocks once nobody drains its output.
    for (const output of [child.stdout, child.stderr]) {
      output?.on('data', (chunk: Buffer) => {
        log += chunk;
        if (ready.test(log)) resolve();
        log = log.slice(-LOG_LENGTH_MAX);
      });
    }
  }).finally(() => clearTimeout(timer));
}
