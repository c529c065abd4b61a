import { createReadStream } from 'node:fs';
import { Readable } from 'node:stream';
import type { Answer, Failure } from '@pairway/api';
import { badInput, formatCount, messageOf, PairwayError } from '@pairway/errors';
import { readLines } from '@pairway/formats';
import { failureOf, QueryEngine } from '@pairway/query';
import type { OutputFlags, StoreFlags } from '../flags.ts';
import { withDataset } from '../resources.ts';
import { printResult, table, write } from '../terminal.ts';

const REQUEST_BYTES_MAX = 1024 * 1024;

interface QueryFlags extends StoreFlags, OutputFlags {
  layer?: string;
  roundTrip?: boolean;
  include?: string[];
  batch?: string;
}

export async function run(route: string[], flags: QueryFlags): Promise<void> {
  const { layer, roundTrip, batch } = flags;
  if (batch === undefined ? route.length < 2 : route.length > 0) {
    throw new PairwayError('bad_input', 'give two or more waypoints, or else --batch');
  }
  const include = flags.include?.flatMap((parts) => parts.split(','));
  await withDataset(flags, async (dataset) => {
    const engine = new QueryEngine(dataset);
    if (batch !== undefined) return answerLines(engine, batch, { layer, roundTrip, include });
    return printResult(flags, await engine.answer({ route, roundTrip, layer, include }), describe);
  });
}

/** Flags are defaults, which each request may overrule. */
async function answerLines(
  engine: QueryEngine,
  file: string,
  { roundTrip, ...defaults }: Record<string, unknown>,
): Promise<void> {
  const withDefaults = (request: unknown): unknown => {
    if (typeof request !== 'object' || request === null) return request;
    return { ...defaults, ...(!('pair' in request) && { roundTrip }), ...request };
  };
  for await (const lines of readLines(Readable.from(bytesOf(file)), REQUEST_BYTES_MAX)) {
    const requests = lines.map((line) =>
      'text' in line ? parseLine(line.text) : new PairwayError('bad_request', line.problem),
    );
    const answers = (
      await engine.answerAll(requests.filter((request) => !(request instanceof PairwayError)).map(withDefaults))
    ).values();
    const results = requests.map((request): Answer | Failure | undefined =>
      request instanceof PairwayError ? failureOf(request) : answers.next().value,
    );
    await write(results.map((result) => `${JSON.stringify(result)}\n`).join(''));
  }
}

async function* bytesOf(file: string): AsyncGenerator<Buffer> {
  try {
    yield* file === '-' ? process.stdin : createReadStream(file);
  } catch (error) {
    throw badInput({ file }, `it cannot be read (${messageOf(error)})`);
  }
}

function parseLine(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    return new PairwayError('bad_request', `the line is not JSON: ${messageOf(error)}`);
  }
}

function describe({ demand, layer, cost, legs, stops, countsFrom }: Answer): string {
  return table([
    ['Demand', demand === null ? `none in ${layer}` : `${formatCount(demand)} ${layer}`],
    countsFrom !== undefined && ['Counted from', countsFrom],
    ['Cost', formatCount(Number(cost.toFixed(6)))],
    stops && ['Stops', stops.join(' → ')],
    ...legs.map(({ nodes }, index) => nodes && [`Leg ${index + 1}`, nodes.join(' → ')]),
  ]);
}
