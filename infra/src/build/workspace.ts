import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../../..', import.meta.url));
export const DIST = join(ROOT, 'dist');
export const CLI_ENTRY = join(ROOT, 'packages/cli/src/main.ts');
export const LIBRARY_ENTRY = join(ROOT, 'packages/library/src/index.ts');

interface Manifest {
  name: string;
  exports: string | Record<string, string>;
}

/** The source file behind each workspace import, such as `@pairway/api/types`. */
export function workspaceModules(): Map<string, string> {
  const modules = new Map<string, string>();
  for (const folder of ['packages', 'services'].flatMap((group) => subfolders(join(ROOT, group)))) {
    const { name, exports }: Manifest = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    for (const [subpath, file] of Object.entries(typeof exports === 'string' ? { '.': exports } : exports)) {
      modules.set(name + subpath.slice(1), join(folder, file));
    }
  }
  return modules;
}

function subfolders(parent: string): string[] {
  return readdirSync(parent)
    .map((name) => join(parent, name))
    .filter((folder) => existsSync(join(folder, 'package.json')));
}
