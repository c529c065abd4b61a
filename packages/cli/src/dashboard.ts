import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

/** Found through the package's own name, because the bundler decides which file this code ends up in. */
export const dashboardFolder = join(
  dirname(createRequire(import.meta.url).resolve('pairway/package.json')),
  'dist/dashboard',
);
