import { formatCount } from '@pairway/errors';
import { KafkaCluster, type KafkaSettings } from '@pairway/kafka';
import { type PublishOptions, publish } from '@pairway/updater';
import type { OutputFlags } from '../flags.ts';
import { note, printResult, progress } from '../terminal.ts';
import { counted } from '../wording.ts';

export async function run(
  file: string,
  flags: Omit<PublishOptions, 'note'> & KafkaSettings & OutputFlags,
): Promise<void> {
  const kafka = await KafkaCluster.connect(flags);
  try {
    const summary = await publish(kafka, file, {
      ...flags,
      note,
      onProgress: (fraction) => progress('Publishing', fraction),
    });
    await printResult(flags, summary, ({ published, skipped }) => {
      return `${counted(published, 'event')} published to ${flags.topic}${skipped > 0 ? `, ${formatCount(skipped)} skipped` : ''}`;
    });
  } finally {
    await kafka.close();
  }
}
