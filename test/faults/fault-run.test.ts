import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import { FAULTS } from './run/catalogue.ts';
import { runFaults } from './run/run.ts';

const MINUTE_MS = 60_000;
const seed = Number(process.env.PAIRWAY_TEST_SEED ?? 1);
const root = fileURLToPath(new URL('../..', import.meta.url));

/** A copy of the built program in which a feed may write from any position. */
function withoutPositionCheck() {
  const copy = join(root, 'node_modules/.cache/pairway-unchecked');
  cpSync(join(root, 'dist'), copy, { recursive: true });
  writeFileSync(join(copy, 'package.json'), '{ "type": "module" }');
  const check = '?.position === move.from';
  const files = readdirSync(copy, { recursive: true })
    .filter((name) => name.endsWith('.js'))
    .map((name) => join(copy, name));
  const holders = files.filter((file) => readFileSync(file, 'utf8').includes(check));
  expect(holders.length).toBeGreaterThan(0);
  for (const file of holders) writeFileSync(file, readFileSync(file, 'utf8').replace(check, ' || true'));
  return join(copy, 'cli.js');
}

// `npm run test:faults` runs the long form.
if (process.env.npm_lifecycle_event === 'test:faults') {
  it('counts a million events exactly under a hundred faults', { timeout: 60 * MINUTE_MS }, async () => {
    await runFaults({ seed, eventCount: 1_000_000, faultCount: 105 });
  });

  it('miscounts once the position check is taken out', { timeout: 20 * MINUTE_MS }, async () => {
    const names = Object.keys(FAULTS).filter((name) => /paused|loses writes of the ledger|replies are lost/.test(name));
    const run = runFaults({ seed, eventCount: 200_000, faultCount: 12, names, cli: withoutPositionCheck() });
    await expect(run).rejects.toThrow(/^the ledger: expected/);
  });
} else {
  it('counts every event exactly under one fault of each kind', { timeout: 8 * MINUTE_MS }, async () => {
    await runFaults({ seed, eventCount: 60_000, faultCount: Object.keys(FAULTS).length });
  });
}
