import { execFile, execFileSync, spawnSync } from 'node:child_process';
import { promisify } from 'node:util';

const DOCKER_TIMEOUT_MS = 10_000;

const TOOLS = {
  'redis-server': { versionFlag: '--version', debian: 'redis-server', homebrew: 'redis' },
  java: { versionFlag: '-version', debian: 'default-jre-headless', homebrew: 'openjdk' },
  mvn: { versionFlag: '--version', debian: 'maven', homebrew: 'maven' },
  kcat: { versionFlag: '-V', debian: 'kcat', homebrew: 'kcat' },
  chromium: { versionFlag: '--version', debian: 'chromium', homebrew: 'chromium' },
  openssl: { versionFlag: 'version', debian: 'openssl', homebrew: 'openssl' },
};

export const run = promisify(execFile);

export function dockerAnswers(): Promise<boolean> {
  return run('docker', ['version'], { timeout: DOCKER_TIMEOUT_MS }).then(
    () => true,
    () => false,
  );
}

/** Installs a missing tool where that takes no password, and otherwise says how to. */
export function requireTool(tool: keyof typeof TOOLS): void {
  const { versionFlag, debian, homebrew } = TOOLS[tool];
  if (succeeds(tool, [versionFlag])) return;

  const asRoot = process.getuid?.() === 0 ? [] : ['sudo', '--non-interactive'];
  const [command, ...aptGet] = [...asRoot, 'env', 'DEBIAN_FRONTEND=noninteractive', 'apt-get'];
  if (!succeeds(command, [...aptGet, '--version'])) {
    throw new Error(
      `${tool} is missing. Install it with "sudo apt-get install ${debian}" or "brew install ${homebrew}", and try again.`,
    );
  }
  console.error(`${tool} is missing: installing ${debian} with apt-get.`);
  for (const step of [['update'], ['install', '--yes', '--no-install-recommends', debian]]) {
    execFileSync(command, [...aptGet, '-qq', ...step], { stdio: ['ignore', process.stderr, process.stderr] });
  }
}

function succeeds(command: string, args: string[]): boolean {
  return spawnSync(command, args, { stdio: 'ignore' }).status === 0;
}
