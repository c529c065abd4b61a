import { QueryEngine } from '@pairway/query';
import { startServer } from '@pairway/query/http';
import type { LogFlags, StoreFlags } from '../flags.ts';
import { warnOfRisks, withWriter } from '../resources.ts';
import { createLog, stopSignal, untilAborted } from '../service.ts';

interface ServeFlags extends StoreFlags, LogFlags {
  host: string;
  port: number;
  ingest?: boolean;
}

export function run(flags: ServeFlags): Promise<void> {
  const [log, signal] = [createLog(flags), stopSignal()];
  return withWriter(flags, async (writer) => {
    await warnOfRisks(writer.dataset.store, (risk) => log.warn(risk));
    const applyEvents = flags.ingest ? writer.apply.bind(writer) : undefined;
    // An earlier run may have been killed between the ledger and the index.
    if (flags.ingest) writer.indexer.tend();
    const server = await startServer(new QueryEngine(writer.dataset), { ...flags, log, applyEvents });
    log.info(`serving at ${server.url}`);
    await untilAborted(signal);
    await server.close();
  });
}
