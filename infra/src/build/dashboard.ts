import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build, type Metafile } from 'esbuild';
import { DIST, ROOT, workspaceModules } from './workspace.ts';

export interface BuiltFile {
  path: string;
  contents: Uint8Array;
}

const SOURCE = join(ROOT, 'packages/dashboard/src');
const TARGET = join(DIST, 'dashboard');

/** The page with its libraries and font inside, so that it needs no other server. */
export async function buildDashboard(): Promise<BuiltFile[]> {
  const { outputFiles, metafile } = await build({
    absWorkingDir: ROOT,
    entryPoints: ['main.tsx', 'index.html', 'icon.svg'].map((file) => join(SOURCE, file)),
    outdir: TARGET,
    bundle: true,
    minify: true,
    format: 'esm',
    target: 'es2022',
    jsx: 'automatic',
    jsxImportSource: 'preact',
    alias: Object.fromEntries(workspaceModules()),
    loader: { '.html': 'copy', '.svg': 'copy', '.woff2': 'file' },
    metafile: true,
    write: false,
  });
  return [...outputFiles, { path: join(TARGET, 'licences.txt'), contents: Buffer.from(licencesOf(metafile)) }];
}

function licencesOf({ inputs }: Metafile): string {
  const folders = Object.keys(inputs).flatMap((input) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(input) ?? []);
  const texts = [...new Set(folders)].sort().flatMap((folder) =>
    readdirSync(join(ROOT, folder))
      .filter((file) => /^licen[cs]e/i.test(file))
      .map((file) => `${folder.replace(/.*node_modules\//, '')}\n\n${readFileSync(join(ROOT, folder, file), 'utf8')}`),
  );
  return texts.join('\n\n');
}
