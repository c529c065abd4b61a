import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { Redis } from 'ioredis';
import kafkajs from 'kafkajs';
import { expect, onTestFinished, test } from 'vitest';
import { freePorts, spawnTethered, startLocalKafka, startLocalRedis } from './index.ts';
import { isPortFree } from './ports.ts';

async function askRedis(url, ...command) {
  const client = new Redis(url);
  return client.call(...command).finally(() => client.disconnect());
}

async function askKafka(broker, ask) {
  const admin = new kafkajs.Kafka({ brokers: [broker], logLevel: kafkajs.logLevel.NOTHING }).admin();
  await admin.connect();
  return ask(admin).finally(() => admin.disconnect());
}

test('Redis comes back from a crash with its data and with new settings', async () => {
  const redis = await startLocalRedis({ settings: { appendfsync: 'always' } });
  onTestFinished(() => redis.stop());
  expect(await askRedis(redis.url, 'INFO', 'server')).toContain(`process_id:${redis.pid}\r`);
  await askRedis(redis.url, 'SET', 'kept', 'yes');

  await redis.kill();
  expect(await isPortFree(redis.port)).toBe(true);
  await redis.start({ maxmemory: 50_000_000 });
  expect(await askRedis(redis.url, 'GET', 'kept')).toBe('yes');
  expect(await askRedis(redis.url, 'INFO', 'memory')).toContain('maxmemory:50000000\r');

  await redis.stop();
  expect(existsSync(redis.folder)).toBe(false);
});

test('a server that cannot start says why', async () => {
  await expect(startLocalRedis({ settings: { 'no-such-setting': 1 } })).rejects.toThrow(/Bad directive/);
});

test('Kafka comes back from a crash with its topics', async () => {
  const kafka = await startLocalKafka();
  onTestFinished(() => kafka.stop());
  await askKafka(kafka.brokers, (admin) => admin.createTopics({ topics: [{ topic: 'kept' }], waitForLeaders: false }));

  await kafka.kill();
  await kafka.start();
  expect(await askKafka(kafka.brokers, (admin) => admin.listTopics())).toEqual(['kept']);
});

test('a server dies with a parent that is killed outright', async () => {
  const [port] = await freePorts(1);
  const program = `
    import { startLocalRedis } from ${JSON.stringify(new URL('./redis.ts', import.meta.url))};
    console.log((await startLocalRedis({ port: ${port} })).folder);`;
  const parent = spawnTethered(process.execPath, ['--import=tsx', '--input-type=module', '--eval', program]);
  const [folder] = await once(parent.stdout, 'data');
  onTestFinished(() => rm(String(folder).trim(), { recursive: true }));
  expect(await isPortFree(port)).toBe(false);

  parent.kill('SIGKILL');
  await expect.poll(() => isPortFree(port), { timeout: 30_000 }).toBe(true);
});
