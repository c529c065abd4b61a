import { quote } from '@pairway/errors';
import { DEMAND } from './columns.ts';
import { detectFormat } from './kinds.ts';
import type { ReadOptions } from './options.ts';
import { Table } from './table.ts';
import { openText, type TextFile, visitRows } from './text-file.ts';
import { readTntpTrips } from './tntp-trips.ts';

export interface DemandRow {
  origin: string;
  destination: string;
  /** Undefined where the cell is blank. */
  value: number | undefined;
  line: number;
}

/** The rows of a CSV demand table or a TNTP trip table, in batches. */
export async function* readDemand(path: string, options: ReadOptions): AsyncIterable<DemandRow[]> {
  const file = await openText(path, options);
  try {
    yield* detectFormat(file) === 'tntpTrips' ? readTntpTrips(file) : readDemandTable(file);
  } finally {
    await file.close();
  }
}

async function* readDemandTable(file: TextFile): AsyncGenerator<DemandRow[]> {
  const table = new Table(file, DEMAND);
  const { names } = table.header;
  const hasValues = table.has('value');
  if (!hasValues && names.length > 2) {
    file.options.note(`${file.name}: no value column among ${quote(names.join(', '))}, so each row is one trip`);
  }
  for await (const rows of table.batches()) {
    const batch: DemandRow[] = [];
    visitRows(file, rows, (row) => {
      batch.push({
        origin: table.id(row, 'origin'),
        destination: table.id(row, 'destination'),
        value: hasValues ? table.optionalNumber(row, 'value') : 1,
        line: row.line,
      });
    });
    yield batch;
  }
}
