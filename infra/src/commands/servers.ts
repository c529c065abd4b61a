// Runs an empty Redis and Kafka until Ctrl-C.
import { parseArgs } from 'node:util';
import { startKafka } from '../kafka.ts';
import { isPortFree } from '../ports.ts';
import { startRedis } from '../redis.ts';

const PORT_MAX = 65_535;

async function freePort(flag: string, text: string): Promise<number> {
  const port = Number(text);
  if (!/^\d+$/.test(text) || port < 1 || port > PORT_MAX) {
    throw new Error(`--${flag} must be a whole number from 1 to ${PORT_MAX}.`);
  }
  if (await isPortFree(port)) return port;
  throw new Error(`Port ${port} is taken. Stop what listens there, or choose another: npm run infra -- --${flag} N`);
}

const running: { stop(): Promise<void> }[] = [];
try {
  const { values } = parseArgs({
    options: { 'redis-port': { type: 'string', default: '6379' }, 'kafka-port': { type: 'string', default: '9092' } },
  });
  const redisPort = await freePort('redis-port', values['redis-port']);
  const kafkaPort = await freePort('kafka-port', values['kafka-port']);
  // The listeners stay, because npm passes on a Ctrl-C that the terminal has sent here already.
  const interrupted = new Promise((resolve) => process.on('SIGINT', resolve).on('SIGTERM', resolve));

  const redis = await startRedis({ port: redisPort });
  running.push(redis);
  console.log(`Redis  ${redis.url}`);
  const kafka = await startKafka({ port: kafkaPort });
  running.push(kafka);
  console.log(`Kafka  ${kafka.brokers}`);

  console.error('Ctrl-C stops both and deletes their data.');
  // Signal listeners do not keep Node alive, and containers are no children of it.
  const keepAlive = setInterval(() => {}, 2 ** 30);
  await interrupted;
  clearInterval(keepAlive);
} catch (error) {
  console.error((error as Error).message);
  process.exitCode = 1;
} finally {
  await Promise.all(running.map((server) => server.stop()));
}
