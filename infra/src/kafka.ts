import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { kafkaJars } from './kafka-jars.ts';
import { LocalServer, type Settings } from './local-server.ts';
import { freePorts, LOOPBACK } from './ports.ts';
import { dockerAnswers, requireTool, run } from './tools.ts';

/** Confluent Platform 8 is Kafka 4. The Kafka module of testcontainers starts only Confluent's images. */
const IMAGE = 'confluentinc/cp-kafka:8.1.0';
const CONTAINER_PORT = 9093;
const CONTAINER_START_TIMEOUT_MS = 180_000;

/** A small heap, and no optimising compiler to compete with the tests for CPU. */
const JVM_FLAGS = ['-Xmx512m', '-XX:+UseSerialGC', '-XX:TieredStopAtLevel=1'];

const SINGLE_QUICK_NODE: Settings = {
  'auto.create.topics.enable': 'false',
  'offsets.topic.num.partitions': 1,
  'offsets.topic.replication.factor': 1,
  'transaction.state.log.num.partitions': 1,
  'transaction.state.log.replication.factor': 1,
  'transaction.state.log.min.isr': 1,
  'group.initial.rebalance.delay.ms': 0,
  'group.min.session.timeout.ms': 1000,
  'log.cleaner.backoff.ms': 500,
  'log.cleaner.dedupe.buffer.size': 8 * 2 ** 20,
};

export interface KafkaOptions {
  /** Default: a free one. */
  port?: number;
  /** As in server.properties, such as `{ 'num.partitions': 3 }`. */
  settings?: Settings;
}

interface LocalKafkaOptions extends KafkaOptions {
  /** Besides the plain one, such as `SSL://127.0.0.1:9093`. */
  listeners?: string[];
  /** For the tool that formats the storage. */
  formatFlags?: string[];
}

export interface KafkaServer {
  /** `host:port` */
  brokers: string;
  stop(): Promise<void>;
}

export type LocalKafka = LocalServer & KafkaServer & { port: number };

/** An empty Kafka of one node: in a container where a Docker engine answers, otherwise as a local process. */
export async function startKafka(options: KafkaOptions = {}): Promise<KafkaServer> {
  return (await dockerAnswers()) ? startKafkaContainer(options) : startLocalKafka(options);
}

export async function startLocalKafka(options: LocalKafkaOptions = {}): Promise<LocalKafka> {
  requireTool('java');
  const java = [...JVM_FLAGS, '-cp', join(await kafkaJars(), '*')];
  const [controllerPort, port] = await freePorts(2).then(([first, second]) => [first, options.port ?? second]);
  const brokers = `${LOOPBACK}:${port}`;
  const listeners = [`PLAINTEXT://${brokers}`, ...(options.listeners ?? [])].join();
  const controller = `${LOOPBACK}:${controllerPort}`;

  async function prepare(folder: string, settings: Settings): Promise<[string, ...string[]]> {
    const logs = join(folder, 'logs');
    const file = join(folder, 'server.properties');
    const properties = Object.entries({ ...kraftNode(listeners, controller), 'log.dirs': logs, ...settings });
    await writeFile(
      file,
      properties.map(([name, value]) => `${name}=${value}\n`),
    );
    if (!existsSync(logs)) {
      const clusterId = randomBytes(16).toString('base64url');
      const flags = [`--cluster-id=${clusterId}`, '--config', file, ...(options.formatFlags ?? [])];
      await run('java', [...java, 'kafka.tools.StorageTool', 'format', ...flags]);
    }
    return ['java', ...java, 'kafka.Kafka', file];
  }

  const recipe = { name: 'Kafka', ready: /Kafka Server started/, prepare };
  const server = await LocalServer.launch(recipe, { ...SINGLE_QUICK_NODE, ...options.settings });
  return Object.assign(server, { port, brokers });
}

function kraftNode(listeners: string, controller: string): Settings {
  return {
    'node.id': 1,
    'process.roles': 'broker,controller',
    listeners: `${listeners},CONTROLLER://${controller}`,
    'advertised.listeners': listeners,
    'controller.listener.names': 'CONTROLLER',
    'controller.quorum.voters': `1@${controller}`,
  };
}

async function startKafkaContainer({ port, settings }: KafkaOptions): Promise<KafkaServer> {
  const { KafkaContainer } = await import('@testcontainers/kafka');
  const environment = Object.entries({ ...SINGLE_QUICK_NODE, ...settings }).map(([name, value]) => [
    `KAFKA_${name.toUpperCase().replaceAll('.', '_')}`,
    String(value),
  ]);
  const container = await new KafkaContainer(IMAGE)
    .withKraft()
    .withEnvironment(Object.fromEntries(environment))
    .withExposedPorts(port === undefined ? CONTAINER_PORT : { container: CONTAINER_PORT, host: port })
    .withStartupTimeout(CONTAINER_START_TIMEOUT_MS)
    .start();
  return {
    brokers: `${container.getHost()}:${container.getMappedPort(CONTAINER_PORT)}`,
    stop: async () => void (await container.stop()),
  };
}
