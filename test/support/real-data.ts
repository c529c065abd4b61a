import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import type { TestContext } from 'vitest';

/** The path of a file or folder under PAIRWAY_TEST_DATA. Where that is unset, the test is skipped and says why. */
export function realData(context: Pick<TestContext, 'skip'>, name: string): string {
  const folder = process.env.PAIRWAY_TEST_DATA;
  if (!folder) return context.skip(`set PAIRWAY_TEST_DATA to a folder that holds ${name}`);
  const path = resolve(folder, name);
  return existsSync(path) ? path : context.skip(`PAIRWAY_TEST_DATA does not hold ${name}`);
}
