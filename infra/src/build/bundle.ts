import { mkdir, rename, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { build, type OutputFile } from 'esbuild';
import { CLI_ENTRY, DIST, LIBRARY_ENTRY, ROOT, workspaceModules } from './workspace.ts';

/** Bundles the workspace into dist/cli.js and dist/index.js. Third-party packages stay imports. Gives the files. */
export async function bundle(): Promise<string[]> {
  const { outputFiles } = await build({
    absWorkingDir: ROOT,
    entryPoints: { cli: CLI_ENTRY, index: LIBRARY_ENTRY },
    outdir: DIST,
    chunkNames: 'chunks/[name]-[hash]',
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20.19',
    packages: 'external',
    alias: Object.fromEntries(workspaceModules()),
    loader: { '.lua': 'text' },
    write: false,
  });
  // Chunks are named by content and land before the entries, so a program that starts meanwhile sees one whole build.
  const isEntry = ({ path }: OutputFile) => dirname(path) === DIST;
  await Promise.all(outputFiles.filter((file) => !isEntry(file)).map(replaceAtomically));
  await Promise.all(outputFiles.filter(isEntry).map(replaceAtomically));
  return outputFiles.map(({ path }) => path);
}

async function replaceAtomically({ path, text }: OutputFile): Promise<void> {
  const partial = `${path}.${process.pid}.partial`;
  await mkdir(dirname(path), { recursive: true });
  await writeFile(partial, text, { mode: text.startsWith('#!') ? 0o755 : 0o644 });
  await rename(partial, path);
}
