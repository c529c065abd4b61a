import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type SecureKafka, startSecureKafka } from '@pairway/infra';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { Project, uniqueName } from '../support/index.ts';

const PASSWORD = uniqueName('secret');
const PUBLISH = ['publish', 'demand.csv', '--partitions', '1'];
const folder = await mkdtemp(join(tmpdir(), 'pairway-tls-'));
const pem = (name) => join(folder, name);
let kafka: SecureKafka;

beforeAll(async () => {
  kafka = await startSecureKafka(folder, 'planner', PASSWORD);
});
afterAll(async () => {
  await kafka?.server.stop();
  await rm(folder, { recursive: true });
});

function projectWith(settings) {
  return new Project({}, { PAIRWAY_TOPIC: uniqueName(), PAIRWAY_KAFKA_CA: pem('broker.crt'), ...settings });
}

const login = (mechanism) => ({
  PAIRWAY_BROKERS: kafka.saslBrokers,
  PAIRWAY_KAFKA_SASL: mechanism,
  PAIRWAY_KAFKA_USERNAME: 'planner',
  PAIRWAY_KAFKA_PASSWORD: PASSWORD,
});

test.for(['plain', 'scram-sha-256', 'scram-sha-512'])('%s takes only the right password', async (mechanism) => {
  const project = projectWith(login(mechanism));
  expect(await project.json(PUBLISH)).toMatchObject({ published: 7 });
  expect(await project.fail([...PUBLISH, '--kafka-password', 'wrong'], 1)).toMatch(
    /Kafka at [\d.:]+ refuses the user name or password$/,
  );
});

test('the updater logs in, and neither its log nor its help shows the password', async () => {
  const project = await projectWith(login('scram-sha-512')).built();
  await project.succeed(PUBLISH);
  const { stdout, stderr } = await project.run(['update', '--until-idle', '--log-level', 'debug']);
  expect(stdout).toBe('7 events applied\n');
  expect(stderr + (await project.succeed(['update', '--help']))).not.toContain(PASSWORD);
});

test('a broker with an untrusted certificate is refused', async () => {
  const message = await projectWith(login('plain')).fail([...PUBLISH, '--kafka-ca', pem('client.crt')], 1);
  expect(message).toMatch(/certificate that is not trusted.*--kafka-ca/);
});

test('a client certificate is shown to a broker that wants one', async () => {
  const project = projectWith({ PAIRWAY_BROKERS: kafka.mutualBrokers });
  const identity = ['--kafka-cert', pem('client.crt'), '--kafka-key', pem('client.key')];
  expect(await project.json([...PUBLISH, ...identity])).toMatchObject({ published: 7 });
  expect(await project.fail(PUBLISH, 1)).toContain('wants a client certificate');
});

test.for([
  [['--kafka-password', PASSWORD], '--kafka-sasl, --kafka-username and --kafka-password go together'],
  [['--kafka-ca', 'missing.pem'], '--kafka-ca cannot be read (ENOENT)'],
  [['--kafka-ca', 'demand.csv'], '--kafka-ca does not hold a certificate'],
  [['--kafka-cert', pem('client.crt'), '--kafka-key', pem('broker.key')], 'is not the key of --kafka-cert'],
] as const)('bad settings are named: %#', async ([flags, message]) => {
  expect(await projectWith({ PAIRWAY_BROKERS: kafka.saslBrokers }).fail([...PUBLISH, ...flags])).toContain(message);
});
