// Makes dist/ fit to ship. Unlike a plain build, it drops what earlier builds left and adds the types.
import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { bundle } from '../build/bundle.ts';
import { writeDeclarations } from '../build/declarations.ts';
import { DIST } from '../build/workspace.ts';

const current = new Set(await bundle());
for (const entry of readdirSync(DIST, { recursive: true, withFileTypes: true })) {
  const path = join(entry.parentPath, entry.name);
  if (entry.isFile() && !current.has(path)) rmSync(path);
}
writeDeclarations();
