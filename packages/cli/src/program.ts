import { GOALS, METHODS } from '@pairway/path-base';
import { DEFAULT_DATASET, DEFAULT_STORE } from '@pairway/store';
import { Command, type Option } from 'commander';
import { version } from '../../../package.json';
import { flag, repeatableFlag, sizeFlag, wholeFlag } from './flags.ts';

const DEFAULT_PORT = 8080;
const PORTS: [number, number] = [0, 65_535];

const json = flag('--json', 'print one JSON document');
const layer = flag('--layer <name>', 'the demand layer (default: trips)');
const logLevel = flag('--log-level <level>', 'of the JSON log on standard error', 'info').choices([
  'debug',
  'info',
  'warn',
  'error',
  'silent',
]);
const dataset = flag('--dataset <name>', 'keeps several networks apart in one store', DEFAULT_DATASET);
const store = [
  flag('--store <location>', 'a folder, or a redis://, rediss:// or redis+cluster:// address', DEFAULT_STORE),
  dataset,
];
const kafkaTopic = [
  flag('--brokers <addresses>', 'Kafka brokers, as HOST:PORT with commas between').makeOptionMandatory(),
  flag('--topic <name>', 'the topic of events').makeOptionMandatory(),
  flag('--kafka-tls', 'connect to Kafka over TLS'),
  flag('--kafka-ca <file>', 'the certificates to trust, as PEM; implies TLS'),
  flag('--kafka-cert <file>', 'a client certificate, as PEM; implies TLS'),
  flag('--kafka-key <file>', 'its private key, as PEM'),
  flag('--kafka-sasl <mechanism>', 'how to log in to Kafka').choices(['plain', 'scram-sha-256', 'scram-sha-512']),
  flag('--kafka-username <name>', 'for SASL'),
  flag('--kafka-password <password>', 'for SASL; use the variable, since other users can see flags'),
];
const kafka = [
  ...kafkaTopic,
  wholeFlag('--partitions <count>', 'of the topic, if it has to be created', [1, 10_000], 6),
];
const text = [
  flag('--encoding <name>', 'the code page of files that are not Unicode'),
  flag('--decimal <mark>', 'the decimal mark, where a file leaves it open').choices(['point', 'comma']),
];
const network = [
  flag('--network <file>', 'the links').makeOptionMandatory(),
  flag('--nodes <file>', 'the coordinates of the nodes'),
  flag('--undirected', 'each row of the network is a link both ways'),
  flag('--cost <column>', 'the column that holds the cost'),
  ...text,
];
const methodTuning = [
  flag('--optimize <goal>', 'what the tuned method favours', 'balanced').choices(GOALS),
  wholeFlag(
    '--hops <count>',
    'the most pieces of a spanner on a line (default: as few as linear size allows)',
    [1, 64],
  ),
  wholeFlag('--seed <number>', 'of the random choices', [0, 2 ** 31], 1),
];
const readToken = flag('--read-token <token>', 'the bearer token for reading; best given as a variable');
const allowHost = repeatableFlag('--allow-host <name>', 'the public name of a proxy in front of loopback');
const eventFile = [flag('--skip-invalid', 'leave out events that cannot be applied, naming each'), ...text];

/** Each command's code is loaded only when it runs, so that a query does not wait for Kafka's client. */
// biome-ignore lint/suspicious/noExplicitAny: commander gives each command its own arguments and flags
type Loader = () => Promise<{ run(...parameters: any[]): Promise<void> }>;

export function createProgram(): Command {
  const program = new Command('pairway')
    .description('How many trips would a route serve? Exact answers from live demand.')
    .version(version)
    .exitOverride();
  const command = (syntax: string, description: string, load: Loader, flags: Option[]): void => {
    const added = program.command(syntax).description(description);
    for (const each of flags) added.addOption(each);
    added.action(async (...parameters) => (await load()).run(...parameters));
  };

  command('demo', 'run a generated town with a simulated ticket feed', () => import('./commands/demo.ts'), [
    wholeFlag('--port <number>', `the port to serve on (default: ${DEFAULT_PORT}, or any that is free)`, PORTS),
  ]);
  command(
    'build',
    'make a dataset from a network, or rebuild it and keep its demand',
    () => import('./commands/build.ts'),
    [
      ...network,
      flag('--stops <file>', 'the stops (default: the zones of the network, else every node)'),
      repeatableFlag('--demand <file>', 'a demand table'),
      layer,
      flag('--config <file>', 'layers and time zone, as JSON'),
      flag('--method <name>', 'how base paths are chosen', 'tuned').choices(Object.keys(METHODS)),
      ...methodTuning,
      sizeFlag(
        '--max-size <size>',
        'refuse demand that would take more in the store, such as 4GB (default: the room that it has)',
      ),
      flag('--reset', 'start afresh, dropping stored demand and feed positions'),
      ...store,
      json,
    ],
  );
  command('query [waypoints...]', 'the demand along a route', () => import('./commands/query.ts'), [
    layer,
    flag('--round-trip', 'go on through the same waypoints in reverse'),
    repeatableFlag('--include <part>', 'add "path" or "stops" to the answer'),
    flag('--batch <file>', 'answer one JSON request a line; - is standard input'),
    ...store,
    json,
  ]);
  command('serve', 'answer queries over HTTP', () => import('./commands/serve.ts'), [
    flag('--host <address>', 'the address to listen on', '127.0.0.1'),
    wholeFlag('--port <number>', 'the port; 0 takes any that is free', PORTS, DEFAULT_PORT),
    flag('--ingest', 'also take events, at POST /v1/events'),
    readToken,
    flag('--write-token <token>', 'the bearer token for posting events; best given as a variable'),
    repeatableFlag('--allow-origin <origin>', 'a site whose pages may call the service'),
    allowHost,
    wholeFlag(
      '--rate-limit <count>',
      'requests a second from one address; 0 is no limit (default: 1000 beyond loopback)',
      [0, 1_000_000],
    ),
    ...store,
    logLevel,
  ]);
  command('update', 'apply events from Kafka', () => import('./commands/update.ts'), [
    ...kafka,
    flag('--until-idle', 'exit once all that the topic held at the start is applied'),
    flag('--group <id>', 'the consumer group (default: one for this dataset and topic)'),
    wholeFlag('--session-timeout <ms>', 'how long a silent updater keeps its partitions', [1000, 300_000], 10_000),
    flag('--resume <where>', 'where to go on if Kafka no longer has a stored position').choices(['earliest', 'latest']),
    wholeFlag('--metrics-port <number>', 'serve /metrics, /healthz and /readyz; 0 takes any free port', PORTS),
    flag('--metrics-host <address>', 'the address for those', '127.0.0.1'),
    readToken,
    allowHost,
    ...store,
    logLevel,
    json,
  ]);
  command('ingest <file>', 'apply a file of events; - is standard input', () => import('./commands/ingest.ts'), [
    flag('--again', 'apply a file that has been applied before'),
    ...eventFile,
    ...store,
    json,
  ]);
  command(
    'publish <file>',
    'send a file of events to Kafka; - is standard input',
    () => import('./commands/publish.ts'),
    [...kafka, ...eventFile, json],
  );
  command('rejected', 'list the messages from Kafka that were rejected', () => import('./commands/rejected.ts'), [
    ...kafkaTopic,
    dataset,
    flag('--resend', 'send them to the topic again'),
    json,
  ]);
  command('evaluate', 'compare path bases on a network', () => import('./commands/evaluate.ts'), [
    ...network,
    flag('--method <name...>', 'a method to measure; may be repeated (default: all that the network allows)').choices(
      Object.keys(METHODS),
    ),
    ...methodTuning,
    flag('--simplify', 'contract degree-2 nodes and keep the largest component'),
    flag('--dump <file>', 'write the base paths of one method (default: tuned), one JSON array of node ids a line'),
    flag('--plots <folder>', 'write a plot of each measure, as SVG'),
    json,
  ]);
  command('status', 'sizes, totals, feeds and lag', () => import('./commands/status.ts'), [...store, json]);
  command('verify', 'hold the index against the stored demand', () => import('./commands/verify.ts'), [
    flag('--repair', 'refill the index if it differs'),
    ...store,
    json,
  ]);
  command('export', 'print the demand as origin,destination,value', () => import('./commands/export.ts'), [
    layer,
    ...store,
    json,
  ]);
  command('backup <file>', 'save the network, demand, ids and feed positions', () => import('./commands/backup.ts'), [
    ...store,
    json,
  ]);
  command(
    'restore <file>',
    'make a dataset from a backup, in any kind of store',
    () => import('./commands/restore.ts'),
    [flag('--reset', 'replace a dataset that exists'), ...store, json],
  );
  return program;
}
