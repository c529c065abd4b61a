import { bundle, startKafka, startRedis } from '@pairway/infra';
import type { TestProject } from 'vitest/node';

declare module 'vitest' {
  interface ProvidedContext {
    redisUrl: string;
    brokers: string;
  }
}

/** Builds dist/ and starts the Redis and Kafka that tests share, each test under dataset and topic names of its own. */
export default async function setUp(project: TestProject): Promise<() => Promise<void>> {
  const { PAIRWAY_TEST_REDIS: url, PAIRWAY_TEST_BROKERS: brokers } = process.env;
  await bundle();
  project.onTestsRerun(async () => void (await bundle()));

  const redis = url ? { url, stop: leaveRunning } : await startRedis();
  try {
    const kafka = brokers ? { brokers, stop: leaveRunning } : await startKafka();
    project.provide('redisUrl', redis.url);
    project.provide('brokers', kafka.brokers);
    return async () => void (await Promise.all([redis.stop(), kafka.stop()]));
  } catch (error) {
    await redis.stop();
    throw error;
  }
}

async function leaveRunning(): Promise<void> {}
