import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { DIST, LIBRARY_ENTRY, ROOT, workspaceModules } from './workspace.ts';

/** The module's name in `from '…'`, `import '…'` and `import('…')`, where it is relative or in the workspace. */
const OWN_IMPORT = /(?<=\b(?:from |import |import\()['"])(?:\.{1,2}|@pairway)\/[^'"]+/g;

/** Writes the library's types to dist/types: the declarations that its entry reaches, joined by relative imports. */
export function writeDeclarations(): void {
  const modules = workspaceModules();
  const scratch = mkdtempSync(join(tmpdir(), 'pairway-types-'));
  try {
    emit(scratch, modules);
    const reached = new Set([LIBRARY_ENTRY]);
    for (const source of reached) {
      const name = relative(ROOT, source).replace(/\.ts$/, '.d.ts');
      const text = readFileSync(join(scratch, name), 'utf8').replace(OWN_IMPORT, (specifier) => {
        const imported = modules.get(specifier) ?? resolve(dirname(source), specifier);
        reached.add(imported);
        return relativeSpecifier(source, imported);
      });
      const target = join(DIST, 'types', name);
      mkdirSync(dirname(target), { recursive: true });
      writeFileSync(target, text);
    }
  } finally {
    rmSync(scratch, { recursive: true });
  }
}

function emit(outDir: string, modules: Map<string, string>): void {
  const project = join(outDir, 'tsconfig.json');
  const config = {
    extends: join(ROOT, 'tsconfig.base.json'),
    files: [LIBRARY_ENTRY, join(ROOT, 'infra/src/raw-imports.d.ts')],
    compilerOptions: {
      noEmit: false,
      // Checking is the job of `npm run typecheck`.
      noCheck: true,
      declaration: true,
      emitDeclarationOnly: true,
      rootDir: ROOT,
      outDir,
      typeRoots: [join(ROOT, 'node_modules/@types')],
      paths: Object.fromEntries([...modules].map(([name, file]) => [name, [file]])),
    },
  };
  writeFileSync(project, JSON.stringify(config));
  const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
  const { status, stdout, stderr } = spawnSync(process.execPath, [tsc, '--project', project], { encoding: 'utf8' });
  if (status !== 0) throw new Error(`tsc could not write the declarations:\n${stdout}${stderr}`);
}

function relativeSpecifier(importer: string, imported: string): string {
  const path = relative(dirname(importer), imported).replaceAll(sep, '/').replace(/\.ts$/, '.js');
  return path.startsWith('.') ? path : `./${path}`;
}
