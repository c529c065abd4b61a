import { NetworkDraft } from '@pairway/network';
import type { Schema } from '../tables/columns.ts';
import { Table } from '../tables/table.ts';
import { sampleText, type TextFile } from '../text/text-file.ts';
import { addRoad, type NetworkFile, type NetworkOptions, refuseCostColumn } from './links.ts';

const CEDGE: Schema<'from' | 'to' | 'cost'> = {
  title: 'a cedge file',
  expected: 'edge id, start node, end node and length',
  names: { from: ['from'], to: ['to'], cost: ['cost'] },
  required: ['from', 'to', 'cost'],
  numeric: ['cost'],
};

/** Two-way roads, as `edge from to length`. Its `cnode` file has the form of a TNTP nodes file, and is read as one. */
export async function readCedgeNetwork(file: TextFile, options: NetworkOptions): Promise<NetworkFile> {
  refuseCostColumn(file.name, CEDGE.title, options);
  const [first] = sampleText(file);
  const line = /^\s*\d/.test(first.text) ? 0 : first.line;
  const table = new Table(file, CEDGE, { line, delimiter: ' ', names: ['edge', 'from', 'to', 'cost'] });
  const draft = new NetworkDraft();
  const bothWays = { ...options, undirected: true };
  await table.forEach((row) => {
    addRoad(draft, table.id(row, 'from'), table.id(row, 'to'), table.number(row, 'cost'), bothWays);
  });
  return { draft };
}
