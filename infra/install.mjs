// Installs the workspace with the pinned pnpm, unless it is up to date. Plain JavaScript, as nothing is installed yet.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const MODULES = join(ROOT, 'node_modules');
const WANTED_LOCKFILE = join(ROOT, 'pnpm-lock.yaml');
const INSTALLED_LOCKFILE = join(MODULES, '.pnpm/lock.yaml');

/** @type {{ packageManager: string, dependencies: Record<string, string>, devDependencies: Record<string, string> }} */
const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));

/** @returns {boolean} */
function isUpToDate() {
  return existsSync(INSTALLED_LOCKFILE) && readFileSync(INSTALLED_LOCKFILE).equals(readFileSync(WANTED_LOCKFILE));
}

/**
 * The settings of an enclosing `npm install --global` or `npm pack --dry-run` would send this install elsewhere.
 * @returns {NodeJS.ProcessEnv}
 */
function ownEnvironment() {
  const inherited = /^npm_config_(global|location|dry_run|omit|(global_|local_)?prefix)$/i;
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => !inherited.test(name)));
}

/** @returns {void} */
function install() {
  const { packageManager } = manifest;
  console.error(`Installing dependencies with ${packageManager}.`);
  const filledByNpm = existsSync(join(MODULES, '.package-lock.json'));
  if (filledByNpm) rmSync(MODULES, { recursive: true });

  const flags = '--frozen-lockfile --prod=false --ignore-scripts --config.confirm-modules-purge=false';
  const { status } = spawnSync(`npx --yes ${packageManager} install ${flags}`, {
    cwd: ROOT,
    env: ownEnvironment(),
    shell: true,
    // Standard output is kept for the results of the command that follows.
    stdio: ['ignore', process.stderr, process.stderr],
  });
  if (status !== 0) process.exit(status ?? 1);
}

/**
 * Over pnpm's node_modules, `npm install` works for minutes and then fails, and it runs no script before that. But it
 * reads package-lock.json first, and stops at once on a dependency that it cannot parse, which it then prints.
 * @returns {void}
 */
function warnOffNpmInstall() {
  // Committed, this file would break installs from git.
  const isIgnored = spawnSync('git', ['check-ignore', '--quiet', 'package-lock.json'], { cwd: ROOT }).status === 0;
  if (!isIgnored) return;
  const stop = `stop: pnpm manages this checkout. Instead of "npm install", run "npx ${manifest.packageManager} install".`;
  const packages = Object.entries({ ...manifest.dependencies, ...manifest.devDependencies }).map(([name, range]) => [
    `node_modules/${name}`,
    { version: range.replace(/^[~^]/, ''), dependencies: { stop } },
  ]);
  const lockfile = { lockfileVersion: 3, packages: { '': {}, ...Object.fromEntries(packages) } };
  writeFileSync(join(ROOT, 'package-lock.json'), JSON.stringify(lockfile, null, 2));
}

if (!isUpToDate()) install();
warnOffNpmInstall();
