import { defineConfig } from 'vitest/config';

// The time-outs only end a test that hangs. No test measures speed.
const MINUTE_MS = 60_000;

export default defineConfig({
  test: {
    testTimeout: 3 * MINUTE_MS,
    hookTimeout: 3 * MINUTE_MS,
    teardownTimeout: MINUTE_MS,
    projects: [
      { extends: true, test: { name: 'unit', include: ['{packages,services}/*/src/**/*.test.ts'] } },
      { extends: true, test: { name: 'infra', include: ['infra/src/**/*.test.ts'] } },
      {
        extends: true,
        test: { name: 'system', include: ['test/**/*.test.ts'], globalSetup: 'test/support/global-setup.ts' },
      },
    ],
  },
});
