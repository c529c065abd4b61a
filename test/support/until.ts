import { vi } from 'vitest';

const TIMEOUT_MS = 60_000;
const INTERVAL_MS = 25;

/** Asks until the answer is truthy, and gives it. A condition that throws ends the wait. */
export function until<T>(condition: () => T | Promise<T>, timeoutMs = TIMEOUT_MS) {
  return vi.waitUntil(condition, { timeout: timeoutMs, interval: INTERVAL_MS });
}
