import { quote } from '@pairway/errors';
import { EVENTS } from './columns.ts';
import { parseJsonKeepingIds } from './json.ts';
import { detectFormat } from './kinds.ts';
import { isFilled, type Line, type Problem } from './lines.ts';
import type { ReadOptions } from './options.ts';
import type { Row } from './rows.ts';
import { checkId, Table } from './table.ts';
import { attempt, openText, type TextFile } from './text-file.ts';

/** An event as the file has it, yet to be validated, or why its line could not be read. */
export type EventRow = { line: number; event: unknown } | Problem;

const TEXT_FIELDS = ['origin', 'destination', 'id', 'op', 'layer'] as const;

/** The events of an NDJSON or CSV file, in batches. Messages call the file `name`, if that is given. */
export async function* readEvents(path: string, options: ReadOptions & { name?: string }): AsyncIterable<EventRow[]> {
  const file = await openText(path, options, options.name);
  try {
    yield* detectFormat(file) === 'ndjson' ? readJsonEvents(file) : readEventTable(file);
  } finally {
    await file.close();
  }
}

async function* readJsonEvents(file: TextFile): AsyncGenerator<EventRow[]> {
  for await (const lines of file.batches) {
    const rows = lines.filter(isFilled).map(parseEvent);
    if (rows.length > 0) yield rows;
  }
}

function parseEvent(source: Line): EventRow {
  if ('problem' in source) return source;
  const { line, text } = source;
  try {
    return { line, event: parseJsonKeepingIds(text.trim()) };
  } catch {
    return { line, problem: `the line is not valid JSON: ${quote(text)}` };
  }
}

async function* readEventTable(file: TextFile): AsyncGenerator<EventRow[]> {
  const table = new Table(file, EVENTS);
  const textFields = TEXT_FIELDS.filter((field) => table.has(field));
  const toEvent = (row: Row): EventRow => {
    const event: Record<string, string | number> = {};
    for (const field of textFields) {
      const text = table.text(row, field);
      if (text !== '') event[field] = checkId(text, field);
    }
    const value = table.optionalNumber(row, 'value');
    if (value !== undefined) event.value = value;
    const time = table.cell(row, 'time');
    if (time !== '') event.time = /^\d+$/.test(time) ? Number(time) : time;
    return { line: row.line, event };
  };
  for await (const rows of table.batches()) yield rows.map((row) => attempt(row, toEvent));
}
