import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Writer } from '@pairway/dataset';
import { formatCount } from '@pairway/errors';
import { build } from '@pairway/preprocessor';
import { QueryEngine } from '@pairway/query';
import { type RunningServer, startServer } from '@pairway/query/http';
import { generateTown, type Town, ticketFeed } from '@pairway/town';
import { withStore, withWriter } from '../resources.ts';
import { createLog, stopSignal } from '../service.ts';
import { note, progress, write } from '../terminal.ts';
import { counted } from '../wording.ts';

const USUAL_PORT = 8080;
const TICK_MS = 250;
const TICKETS_PER_TICK = 400;
const TICKS_PER_REPORT = 4;

export async function run({ port }: { port?: number }): Promise<void> {
  const signal = stopSignal();
  const flags = { store: await mkdtemp(join(tmpdir(), 'pairway-demo-')), dataset: 'demo' };
  try {
    const town = generateTown();
    const demand = [
      { file: 'the generated town', rows: [town.demand.map((row, index) => ({ ...row, line: index + 1 }))] },
    ];
    const summary = await withStore(flags, (store) =>
      build(store, { ...town, demand, config: {} }, {}, { note, progress }),
    );
    await withWriter(flags, async (writer) => {
      const engine = new QueryEngine(writer.dataset);
      const server = await serve(engine, writer, port);
      const names = town.showcaseRoute.map((id) => town.stops.find((stop) => stop.id === id)?.name ?? id);
      note(
        `\nA generated town of ${counted(summary.nodes, 'junction')} and ${counted(summary.stops, 'stop')}, with a simulated ticket feed.`,
      );
      note(`Ask it yourself: ${server.url}/v1/demand?${town.showcaseRoute.map((id) => `route=${id}`).join('&')}`);
      note(`Ctrl-C stops it.\n\nIf a bus ran ${names.join(' → ')}, it would serve:`);
      try {
        await sellTickets(town, writer, engine, signal);
      } finally {
        await server.close();
      }
    });
  } finally {
    await rm(flags.store, { recursive: true, force: true });
  }
}

function serve(engine: QueryEngine, writer: Writer, port: number | undefined): Promise<RunningServer> {
  const options = { host: '127.0.0.1', log: createLog({ logLevel: 'warn' }), applyEvents: writer.apply.bind(writer) };
  if (port !== undefined) return startServer(engine, { ...options, port });
  return startServer(engine, { ...options, port: USUAL_PORT }).catch(() =>
    startServer(engine, { ...options, port: 0 }),
  );
}

async function sellTickets(town: Town, writer: Writer, engine: QueryEngine, signal: AbortSignal): Promise<void> {
  const nextTicket = ticketFeed(town, 1);
  let earlier: number | undefined;
  for (let tick = 0; !signal.aborted; tick++) {
    if (tick % TICKS_PER_REPORT === 0) {
      const demand = (await engine.answer({ route: town.showcaseRoute })).demand ?? 0;
      const change =
        earlier === undefined
          ? ''
          : `  ${demand < earlier ? '' : '+'}${demand - earlier} after ${formatCount(tick * TICKETS_PER_TICK)} tickets in town`;
      await write(`${formatCount(demand).padStart(9)} trips${change}\n`);
      earlier = demand;
    }
    await Promise.all([writer.apply(Array.from({ length: TICKETS_PER_TICK }, nextTicket)), sleep(TICK_MS)]);
  }
}
