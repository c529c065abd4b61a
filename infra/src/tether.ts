import { type ChildProcessWithoutNullStreams, type SpawnOptionsWithoutStdio, spawn } from 'node:child_process';
import type { Writable } from 'node:stream';

// The shell leaves a watcher on descriptor 3 and then becomes the command, which so keeps the pid. A line on the
// descriptor dismisses the watcher; its end without one means that the parent is gone.
const WATCH_THEN_RUN = '(read -r _ <&3 || kill -KILL $$) >/dev/null 2>&1 & exec "$@" 3<&-';

/** Like `spawn`, but the child dies with this process, even when this process is killed outright. */
export function spawnTethered(
  command: string,
  args: string[],
  options: SpawnOptionsWithoutStdio = {},
): ChildProcessWithoutNullStreams {
  const child = spawn('/bin/sh', ['-c', WATCH_THEN_RUN, 'sh', command, ...args], {
    ...options,
    stdio: ['pipe', 'pipe', 'pipe', 'pipe'],
  });
  const tether = child.stdio[3] as Writable;
  // A signal to the whole process group takes the watcher too, and then there is nobody to dismiss.
  tether.on('error', () => {});
  child.once('exit', () => tether.end('\n'));
  return child;
}
