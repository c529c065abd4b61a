import { badInput, formatCount, quote } from '@pairway/errors';
import type { NetworkDraft, PointDraft } from '@pairway/network';
import { NODES } from './columns.ts';
import { classifyCoordinates, findAxes, isOnGlobe } from './coordinates.ts';
import { findHeader, type Header } from './header.ts';
import { detectFormat, wrongKind } from './kinds.ts';
import type { ReadOptions } from './options.ts';
import { requireText, withSource } from './source.ts';
import { Table } from './table.ts';
import { RowError, sampleText, type TextFile, withText } from './text-file.ts';

interface Position extends PointDraft {
  line?: number;
}

/** What a reader of node positions finds. */
export interface NodePositions {
  /** By the draft's node number. */
  positions: Map<number, Position>;
  /** Whether the file calls them longitude and latitude. */
  labelledDegrees: boolean;
}

/** Places the draft's nodes and sets its kind of coordinates. On bad input the draft is left as it was. */
export function readNodes(path: string, draft: NetworkDraft, options: ReadOptions): Promise<void> {
  return withSource(path, (source) =>
    withText(requireText(source), options, async (file) => placeNodes(file, draft, await readText(file, draft))),
  );
}

function readText(file: TextFile, draft: NetworkDraft): Promise<NodePositions> {
  return readPositions(file, draft);
}

function placeNodes(file: TextFile, draft: NetworkDraft, { positions, labelledDegrees }: NodePositions): void {
  const { options } = file;
  const points = [...positions.values()];
  const coordinates = classifyCoordinates(points, labelledDegrees);
  const stray = coordinates === 'geographic' ? points.find((point) => !isOnGlobe(point)) : undefined;
  if (stray !== undefined) {
    const cause = `lon ${stray.x}, lat ${stray.y} is not on the globe; swap the columns, or call projected ones x and y`;
    throw badInput({ file: file.name, line: stray.line }, cause);
  }
  if (labelledDegrees && coordinates === 'plane') {
    options.note(`${file.name}: lon and lat are all whole numbers, so they are read as a flat grid`);
  } else if (!labelledDegrees && coordinates === 'geographic') {
    options.note(`${file.name}: x and y look like degrees, so they are read as longitude and latitude`);
  }
  const unplaced = draft.nodeIds.filter((_, node) => !positions.has(node));
  if (unplaced.length > 0) options.note(`${file.name}: nodes with no position: ${countAndFirst(unplaced)}`);
  for (const [node, { x, y }] of positions) draft.placeNode(node, x, y);
  draft.coordinates = coordinates;
}

async function readPositions(file: TextFile, draft: NetworkDraft): Promise<NodePositions> {
  const table = new Table(file, NODES, findHeader(file, NODES) ?? impliedTntpHeader(file));
  const axes = findAxes(table);
  if (axes === undefined) throw wrongKind(file, NODES);
  const positions = new Map<number, Position>();
  const unknown: string[] = [];
  await table.forEach((row) => {
    const id = table.id(row, 'node');
    if (axes.every((axis) => table.cell(row, axis) === '')) return;
    const [x, y] = axes.map((axis) => table.number(row, axis));
    const node = draft.findNode(id);
    if (node === undefined) {
      unknown.push(id);
      return;
    }
    const earlier = positions.get(node);
    if (earlier !== undefined && (earlier.x !== x || earlier.y !== y)) {
      throw new RowError(`node ${quote(id)} has another position on line ${earlier.line}`);
    }
    positions.set(node, { x, y, line: row.line });
  });
  if (positions.size === 0) {
    throw badInput({ file: file.name }, `it places none of the network's nodes, such as ${quote(draft.nodeIds[0])}`);
  }
  if (unknown.length > 0) file.options.note(`${file.name}: nodes on no link, left out: ${countAndFirst(unknown)}`);
  return { positions, labelledDegrees: axes[0] === 'lon' };
}

/** A TNTP nodes file has the same three columns under any header, or none. */
function impliedTntpHeader(file: TextFile): Header | undefined {
  if (detectFormat(file) !== 'tntpNodes') return undefined;
  const [first] = sampleText(file);
  return { line: /^\s*\d/.test(first.text) ? 0 : first.line, delimiter: ' ', names: ['node', 'x', 'y'] };
}

function countAndFirst(ids: string[]): string {
  return `${formatCount(ids.length)}, first ${quote(ids[0])}`;
}
