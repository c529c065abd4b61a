import { badInput, formatCount, quote } from '@pairway/errors';
import { splitCells, unguard } from '../cells.ts';
import { DEMAND } from '../columns.ts';
import type { DemandRow } from '../demand.ts';
import { findHeader, type Header, possibleHeaders } from '../header.ts';
import { NumberReader } from '../numbers.ts';
import { type Row, readRows } from '../rows.ts';
import { checkId } from '../table.ts';
import { RowError, sampleText, type TextFile, visitRows } from '../text-file.ts';

const TOTAL =
  /^((grand|row|column|col|origin|destination)[ _]?)?(totals?|sum)( result)?:?$|^(all|gesamt|summe|totaal|totale|Σ)$/i;
/** Printed matrices have a dash on the diagonal, and R writes NA. */
const NO_VALUE = /^([-–—]?|NA|NaN)$/;
const NUMBER_LIKE = /^[+−-]?[.,]?\d[\d.,'’\s]*(e[+-]?\d+)?$/i;
/** A header this wide may fill the sample, and leave no row to judge by. */
const WIDE = 1000;
/** Totals are often those of numbers that were rounded afterwards. */
const TOTAL_TOLERANCE = 0.005;

/** Origins down the side and destinations along the top. */
export interface Matrix {
  header: Header;
  /** Where a row has its label. The cells after it belong to `labels`. */
  labelColumn: number;
  labels: string[];
  sample: string[][];
}

const isFilled = (cell: string): boolean => cell !== '';
const plain = (label: string): string =>
  label
    .normalize()
    .toLowerCase()
    .replace(/^0+(?=\d)|\.0+$/g, '');
const isMost = <Item>(items: Item[], test: (item: Item) => boolean): boolean =>
  2 * items.filter(test).length > items.length;

/** A matrix is told by its content: the labels along the top come again down the side, and numbers lie between. */
export function findMatrix(file: TextFile): Matrix | undefined {
  // The header of a long table may also head a matrix, as `origin,A,B,C,D` does. The rows below it never do.
  const lastLine = findHeader(file, DEMAND)?.line ?? Number.POSITIVE_INFINITY;
  for (const header of possibleHeaders(file)) {
    const matrix = header.line <= lastLine ? matrixUnder(file, header) : undefined;
    if (matrix !== undefined) return matrix;
  }
  return undefined;
}

function matrixUnder(file: TextFile, header: Header): Matrix | undefined {
  const { names } = header;
  const rows = sampleText(file)
    .filter(({ line }) => line > header.line)
    .slice(0, 50)
    .map(({ text }) => splitCells(text, header.delimiter))
    .filter((cells): cells is string[] => typeof cells !== 'string' && cells.filter(isFilled).length > 1);
  const labelColumn = rows.length === 0 ? 0 : rows[0].findIndex(isFilled);
  // R leaves out the corner cell.
  const hasCorner = rows.length === 0 || rows.some((cells) => cells.length !== (header.width ?? 0) + 1);
  const labels = hasCorner ? names.slice(labelColumn + 1) : names;
  // A number in the corner is the first origin of a long table with no header.
  if (labels.length < 2 || !labels.every(isFilled) || (hasCorner && NUMBER_LIKE.test(names[labelColumn])))
    return undefined;

  const sample = rows.map((cells) => cells.slice(labelColumn + 1));
  const known = new Set(labels.map(plain));
  const sideLabels = rows.map((cells) => cells[labelColumn] ?? '').filter((label) => !TOTAL.test(label));
  const isMatrix =
    rows.length === 0
      ? labels.length > WIDE
      : isMost(sideLabels, (label) => known.has(plain(label))) &&
        isMost(sample.flat(), (cell) => NUMBER_LIKE.test(cell) || NO_VALUE.test(cell));
  return isMatrix ? { header, labelColumn, labels, sample } : undefined;
}

/** A row for each cell. Totals are checked and left out. */
export async function* readMatrix(file: TextFile, matrix: Matrix): AsyncGenerator<DemandRow[]> {
  const { header, labelColumn, labels } = matrix;
  const numbers = new NumberReader(matrix.sample.flat(), file.options.decimal, header.delimiter === ';');
  const totalColumn = [labels.length - 1, 0].find((column) => TOTAL.test(labels[column]));
  // A stop may be called SUM or ALL, so a label in the midst of the others is a stop's.
  const destinations = labels.filter((_, column) => column !== totalColumn).map(unguard);
  const isTotalRow = (label: string): boolean => TOTAL.test(label) && !destinations.includes(label);
  checkDistinct(file, header, destinations);
  const origins = new Set<string>();
  const sums = { cells: 0, column: 0, row: undefined as number | undefined };

  const readRow = ({ line, cells: all }: Row, batch: DemandRow[]): undefined => {
    const cells = all.slice(labelColumn + 1);
    // A label alone is a footnote, a heading or an origin with no demand.
    if (!cells.some(isFilled)) return;
    if (cells.length < labels.length || cells.slice(labels.length).some(isFilled))
      throw new RowError(`the matrix has ${labels.length} columns of values but this row has ${cells.length}`);
    const origin = checkId(unguard(all[labelColumn]), 'origin id');
    const values = labels.map((label, column) => {
      const text = cells[column].trim();
      return NO_VALUE.test(text) ? undefined : readValue(numbers, text, label);
    });
    const [statedTotal = 0] = totalColumn === undefined ? [] : values.splice(totalColumn, 1);
    const sum = values.reduce((total: number, value) => total + (value ?? 0), 0);
    if (isTotalRow(origin)) {
      sums.row = sum;
      return;
    }
    if (origins.has(origin)) throw new RowError(`the matrix has a second row for ${quote(origin)}`);
    origins.add(origin);
    sums.cells += sum;
    sums.column += statedTotal;
    for (const [column, value] of values.entries())
      batch.push({ origin, destination: destinations[column], value, line });
  };

  for await (const rows of readRows(file.batches, header.delimiter, header.line)) {
    for (const row of rows) {
      const batch: DemandRow[] = [];
      visitRows(file, [row], (each) => readRow(each, batch));
      if (batch.length > 0) yield batch;
    }
  }
  const note = (message: string): void => file.options.note(`${file.name}: ${message}`);
  if (origins.size !== destinations.length)
    note(
      `the matrix has values for ${formatCount(origins.size)} origins and ${formatCount(destinations.length)} destinations`,
    );
  if (totalColumn !== undefined)
    note(describeTotals(`the column ${quote(labels[totalColumn])}`, sums.column, sums.cells));
  if (sums.row !== undefined) note(describeTotals('the row of totals', sums.row, sums.cells));
}

function readValue(numbers: NumberReader, text: string, label: string): number {
  try {
    return numbers.read(text, 'value');
  } catch (error) {
    throw error instanceof RowError ? new RowError(`in the column ${quote(label)}, ${error.message}`) : error;
  }
}

function checkDistinct(file: TextFile, { line }: Header, labels: string[]): void {
  const seen = new Set<string>();
  for (const label of labels) {
    if (seen.has(label)) throw badInput({ file: file.name, line }, `two columns are named ${quote(label)}`);
    seen.add(label);
  }
}

function describeTotals(what: string, stated: number, found: number): string {
  const agrees = Math.abs(stated - found) <= TOTAL_TOLERANCE * Math.abs(found);
  return `${what} is left out${agrees ? '' : `; it comes to ${formatCount(stated)}, but the cells to ${formatCount(found)}`}`;
}
