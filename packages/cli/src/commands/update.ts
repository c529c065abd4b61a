import { KafkaCluster, type KafkaSettings } from '@pairway/kafka';
import { Updater } from '@pairway/updater';
import type { LogFlags, OutputFlags, StoreFlags } from '../flags.ts';
import { warnOfRisks, withWriter } from '../resources.ts';
import { createLog, stopSignal } from '../service.ts';
import { printResult } from '../terminal.ts';
import { describeCounts } from '../wording.ts';

interface UpdateFlags extends StoreFlags, LogFlags, OutputFlags, KafkaSettings {
  topic: string;
  partitions: number;
  untilIdle?: boolean;
  group?: string;
  sessionTimeout: number;
  resume?: 'earliest' | 'latest';
}

export function run(flags: UpdateFlags): Promise<void> {
  const [log, signal] = [createLog(flags), stopSignal()];
  return withWriter(flags, async (writer) => {
    await warnOfRisks(writer.dataset.store, (risk) => log.warn(risk));
    const kafka = await KafkaCluster.connect(flags);
    try {
      const updater = new Updater(writer, kafka, { ...flags, sessionTimeoutMs: flags.sessionTimeout, log });
      await updater.run(signal);
      await printResult(flags, updater.counts, describeCounts);
    } finally {
      await kafka.close();
    }
  });
}
