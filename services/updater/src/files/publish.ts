import type { DemandEvent } from '@pairway/api';
import { parseEvent, Refusal } from '@pairway/demand';
import { describeSource } from '@pairway/errors';
import type { ReadOptions } from '@pairway/formats';
import { checkTopicName, type KafkaCluster, type OutgoingMessage } from '@pairway/kafka';
import { EventFile } from './event-file.ts';

/** Each request waits for the broker, so fewer and larger ones are quicker. */
const MESSAGES_PER_SEND = 5000;

export interface PublishOptions extends ReadOptions {
  topic: string;
  /** Of a topic that has to be created. */
  partitions: number;
  skipInvalid?: boolean;
  onProgress?(fraction: number): void;
}

export interface PublishSummary {
  published: number;
  skipped: number;
}

/** The key keeps a pair's events in one partition, and so in order. */
function messageOf(event: DemandEvent): OutgoingMessage {
  return { key: JSON.stringify([String(event.origin), String(event.destination)]), value: JSON.stringify(event) };
}

/** Checks the form of every event before it sends the first. Whether their stops exist is for the updater to say. */
export function publish(kafka: KafkaCluster, path: string, options: PublishOptions): Promise<PublishSummary> {
  const { topic } = options;
  checkTopicName(topic);
  return EventFile.use(path, options, async (file) => {
    let [valid, skipped] = [0, 0];
    for await (const rows of file.read()) {
      for (const { line, event } of rows) {
        const parsed = parseEvent(event);
        if (!(parsed instanceof Refusal)) valid++;
        else if (!options.skipInvalid) throw file.refuse(line, parsed.reason);
        else {
          skipped++;
          options.note(`skipped ${describeSource({ file: file.name, line })}: ${parsed.reason}`);
        }
      }
    }

    await kafka.ensureTopic(topic, options.partitions);
    const producer = kafka.producer();
    let published = 0;
    const held: OutgoingMessage[] = [];
    const flush = async (): Promise<void> => {
      await producer.send(topic, held);
      published += held.splice(0).length;
      options.onProgress?.(published / valid);
    };
    try {
      for await (const rows of file.read()) {
        for (const { event } of rows) {
          const parsed = parseEvent(event);
          if (!(parsed instanceof Refusal)) held.push(messageOf(parsed));
        }
        if (held.length >= MESSAGES_PER_SEND) await flush();
      }
      await flush();
    } finally {
      await producer.close();
    }
    return { published, skipped };
  });
}
