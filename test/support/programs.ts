import { fileURLToPath } from 'node:url';
import { spawnTethered } from '@pairway/infra';
import { onTestFinished } from 'vitest';
import { until } from './until.ts';

const CLI = fileURLToPath(new URL('../../dist/cli.js', import.meta.url));

export interface RunOptions {
  /** All of standard input. Default: none. */
  input?: string | Uint8Array;
  env?: NodeJS.ProcessEnv;
  cwd?: string;
  /** Another build of the command line, for `startCli`. */
  cli?: string;
}

export interface Outcome {
  /** Null when a signal ended the program. */
  status: number | null;
  stdout: string;
  stderr: string;
}

export interface Running {
  readonly pid: number;
  /** What it has printed so far. */
  readonly output: Omit<Outcome, 'status'>;
  readonly exited: Promise<Outcome>;
  /** The first match on either stream. Fails, showing the output, if the program ends without one. */
  waitForOutput(pattern: RegExp): Promise<RegExpMatchArray>;
  signal(signal: NodeJS.Signals): void;
  stop(signal?: NodeJS.Signals): Promise<Outcome>;
}

/** Runs the built command line to its end. */
export function runCli(args: string[], options?: RunOptions): Promise<Outcome> {
  return runProgram(process.execPath, [CLI, ...args], options);
}

export function runProgram(command: string, args: string[], options?: RunOptions): Promise<Outcome> {
  return start(command, args, options).exited;
}

/** Starts a long-running command. It is killed when the test ends, so call this inside a test. */
export function startCli(args: string[], options?: RunOptions): Running {
  const running = start(process.execPath, [options?.cli ?? CLI, ...args], options);
  onTestFinished(async () => void (await running.stop('SIGKILL')));
  return running;
}

function start(command: string, args: string[], { input, env, cwd }: RunOptions = {}): Running {
  const child = spawnTethered(command, args, { cwd, env: { ...usersEnvironment(), ...env } });
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr'] as const) {
    child[stream].setEncoding('utf8').on('data', (text: string) => {
      output[stream] += text;
    });
  }
  // A program may rightly end before it has read its input.
  child.stdin.on('error', () => {}).end(input);

  let ended = false;
  const exited = new Promise<Outcome>((resolve, reject) => {
    child.once('error', reject).once('close', (status) => {
      ended = true;
      resolve({ status, ...output });
    });
  });

  return {
    pid: child.pid as number,
    output,
    exited,
    async waitForOutput(pattern) {
      const find = () => output.stdout.match(pattern) ?? output.stderr.match(pattern);
      // A time-out is reported below, with the output.
      await until(() => ended || find()).catch(() => {});
      const match = find();
      if (!match) throw new Error(`${pattern} is not in the output:\n${output.stdout}${output.stderr}`);
      return match;
    },
    signal: (signal) => void child.kill(signal),
    stop(signal = 'SIGTERM') {
      child.kill(signal);
      return exited;
    },
  };
}

/** Without the developer's own settings and those of the test runner: NODE_ENV=test changes how kafkajs retries. */
function usersEnvironment(): NodeJS.ProcessEnv {
  const leftOut = /^(PAIRWAY_|VITEST|NODE_ENV$|NODE_PATH$|npm_(package_|lifecycle_|config_local_prefix$))/;
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => !leftOut.test(name)));
}
