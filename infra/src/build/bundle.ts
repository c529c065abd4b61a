import { mkdir, rename, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { type BuildOptions, build } from 'esbuild';
import { type BuiltFile, buildDashboard } from './dashboard.ts';
import { CLI_ENTRY, DIST, LIBRARY_ENTRY, ROOT, workspaceModules } from './workspace.ts';

export const nodeProgram = (): BuildOptions => ({
  absWorkingDir: ROOT,
  bundle: true,
  format: 'esm',
  platform: 'node',
  target: 'node20.19',
  packages: 'external',
  alias: Object.fromEntries(workspaceModules()),
  loader: { '.lua': 'text' },
});

/** Writes dist/cli.js and dist/index.js, in which third-party packages stay imports, and the page. Gives the files. */
export async function bundle(): Promise<string[]> {
  const { outputFiles: programs } = await build({
    ...nodeProgram(),
    entryPoints: { cli: CLI_ENTRY, index: LIBRARY_ENTRY },
    outdir: DIST,
    chunkNames: 'chunks/[name]-[hash]',
    splitting: true,
    write: false,
  });
  const outputFiles = [...programs, ...(await buildDashboard())];
  // Chunks are named by content and land before the entries, so a program that starts meanwhile sees one whole build.
  const isEntry = ({ path }: BuiltFile) => dirname(path) === DIST;
  await Promise.all(outputFiles.filter((file) => !isEntry(file)).map(replaceAtomically));
  await Promise.all(outputFiles.filter(isEntry).map(replaceAtomically));
  return outputFiles.map(({ path }) => path);
}

async function replaceAtomically({ path, contents }: BuiltFile): Promise<void> {
  const partial = `${path}.${process.pid}.partial`;
  await mkdir(dirname(path), { recursive: true });
  await writeFile(partial, contents, { mode: path === join(DIST, 'cli.js') ? 0o755 : 0o644 });
  await rename(partial, path);
}
