import { once } from 'node:events';
import { printableJson } from '@pairway/errors';
import type { OutputFlags } from './flags.ts';

const PROGRESS_EVERY_MS = process.stderr.isTTY ? 100 : 5000;
const CLEAR_LINE = '\r\x1b[K';

let shown = { stage: '', atMs: 0, isOnScreen: false };

/** Ids and file names are users' text, and must not steer the terminal. */
function printable(text: string): string {
  return text.replace(/(?!\n)\p{Cc}/gu, '\ufffd');
}

function clearProgress(): void {
  if (shown.isOnScreen) process.stderr.write(CLEAR_LINE);
  shown.isOnScreen = false;
}

export function note(message: string): void {
  clearProgress();
  process.stderr.write(`${printable(message)}\n`);
}

/** One line that is rewritten on a terminal; elsewhere, a line for each stage and now and then within it. */
export function progress(stage: string, fraction?: number): void {
  if (stage === shown.stage && performance.now() - shown.atMs < PROGRESS_EVERY_MS) return;
  const line =
    fraction === undefined || stage !== shown.stage ? `${stage}…` : `${stage}… ${Math.floor(100 * fraction)}%`;
  process.stderr.write(process.stderr.isTTY ? CLEAR_LINE + line : `${line}\n`);
  shown = { stage, atMs: performance.now(), isOnScreen: process.stderr.isTTY };
}

/** Waits while the reader is behind, so that long output is not held in memory. */
export async function write(text: string): Promise<void> {
  clearProgress();
  if (!process.stdout.write(text)) await once(process.stdout, 'drain');
}

export function printResult<Result>(
  { json }: OutputFlags,
  result: Result,
  describe: (result: Result) => string,
): Promise<void> {
  return write(`${json ? printableJson(result, 2) : printable(describe(result))}\n`);
}

/** Rows in aligned columns. A row that is false is left out. */
export function table(
  rows: (string[] | false | undefined)[],
  isRightAligned: (column: number) => boolean = () => false,
): string {
  const kept = rows.filter((row) => Array.isArray(row));
  const widths = kept[0].map((_, column) => Math.max(...kept.map((row) => row[column]?.length ?? 0)));
  const pad = (cell: string, column: number): string =>
    isRightAligned(column) ? cell.padStart(widths[column]) : cell.padEnd(widths[column]);
  return kept.map((row) => row.map(pad).join('  ').trimEnd()).join('\n');
}
