import { once } from 'node:events';
import { type Logger, pino } from 'pino';
import type { LogFlags } from './flags.ts';

export function createLog({ logLevel }: LogFlags): Logger {
  const formatters = { level: (level: string) => ({ level }) };
  return pino({ level: logLevel, base: null, timestamp: pino.stdTimeFunctions.isoTime, formatters }, process.stderr);
}

/** Aborts at the first SIGINT or SIGTERM, for a clean stop. The same signal again ends the process at once. */
export function stopSignal(): AbortSignal {
  const controller = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM']) process.once(name, () => controller.abort());
  return controller.signal;
}

export async function untilAborted(signal: AbortSignal): Promise<void> {
  if (!signal.aborted) await once(signal, 'abort');
}
