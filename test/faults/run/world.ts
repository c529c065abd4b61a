import { startLocalKafka, startRedisCluster } from '@pairway/infra';
import { generateTown } from '@pairway/town';
import slotOf from 'cluster-key-slot';
import { onTestFinished } from 'vitest';
import { site } from '../../stores/harness.ts';
import { startCli, until } from '../../support/index.ts';
import { Feed } from './feed.ts';

const TOPIC = 'trips';
const UPDATER_COUNT = 3;
export const SESSION_TIMEOUT_MS = 2000;
const DRAIN_MS_MAX = 120_000;

/** Kafka, a Redis Cluster with replicas, and three updaters, all real processes of this test's own. */
export class World {
  topic = TOPIC;
  partitionCount = 3;
  town = generateTown({ nodeCount: 300, stopCount: 60 });
  updaters = [];
  #cli;

  static async start(random, cli = undefined) {
    const world = new World();
    world.#cli = cli;
    world.town.demand = [];
    // Failovers come when a fault asks for one, and not because a busy machine answered late.
    const settings = {
      'cluster-node-timeout': 10_000,
      'cluster-replica-validity-factor': 0,
      'cluster-allow-replica-migration': 'no',
      'repl-backlog-size': '32mb',
    };
    [world.kafka, world.cluster] = await Promise.all([
      startLocalKafka(),
      startRedisCluster({ withReplicas: true, settings }),
    ]);
    onTestFinished(async () => void (await Promise.all([world.kafka.stop(), world.cluster.stop()])));
    world.site = site('redis', world.cluster.url);
    await world.site.build(world.town);
    world.feed = new Feed(
      world.kafka.brokers,
      TOPIC,
      world.town.stops.map(({ id }) => id),
      random,
    );
    onTestFinished(() => world.feed.close());
    for (let updater = 0; updater < UPDATER_COUNT; updater++) await world.startUpdater(updater).waitForOutput(/joined/);
    world.reader = await world.site.open();
    return world;
  }

  startUpdater(index) {
    const store = ['--store', this.cluster.url, '--dataset', this.site.name];
    const topic = ['--brokers', this.kafka.brokers, '--topic', TOPIC, '--partitions', String(this.partitionCount)];
    const updater = startCli(['update', ...store, ...topic, '--session-timeout', String(SESSION_TIMEOUT_MS)], {
      cli: this.#cli,
    });
    updater.exited.then(({ status, stderr }) => {
      if (status) this.crash = new Error(`an updater exited with ${status}:\n${stderr.slice(-3000)}`);
    });
    this.updaters[index] = updater;
    return updater;
  }

  /** Each master with its replica and its ranges of slots. */
  async shards() {
    const nodeWith = (wanted) => this.cluster.nodes.find(({ id }) => id === wanted);
    const rows = (await this.cluster.nodes[0].call('CLUSTER', 'NODES'))
      .trim()
      .split('\n')
      .map((row) => row.split(' '));
    const ledgerSlot = slotOf(this.site.name);
    return rows
      .filter(([, , flags]) => flags.includes('master'))
      .map(([id, , , , , , , , ...slots]) => {
        const ranges = slots.map((range) => range.split('-').map(Number));
        const owns = (slot) => ranges.some(([first, last = first]) => first <= slot && slot <= last);
        return {
          master: nodeWith(id),
          replica: nodeWith(rows.find((row) => row[3] === id)[0]),
          owns,
          hasLedger: owns(ledgerSlot),
        };
      })
      .sort((a, b) => a.master.port - b.master.port);
  }

  /** Waits for a condition through outages, and fails at once if an updater has died of its own accord. */
  until(condition, timeoutMs = undefined) {
    return until(async () => {
      if (this.crash) throw this.crash;
      return condition().catch((error) => (error.code === 'unavailable' ? false : Promise.reject(error)));
    }, timeoutMs).catch((error) => {
      throw new Error(`${error.message}\n${this.updaters.map(({ output }) => output.stderr.slice(-1500)).join('\n')}`);
    });
  }

  async positions() {
    const feeds = Array.from({ length: this.partitionCount }, (_, partition) =>
      this.reader.writer.readFeed(`kafka:${TOPIC}:${partition}`),
    );
    return Promise.all(feeds);
  }

  /** Sends events, and returns once the ledger has taken some step. */
  async makeProgress() {
    const total = async () => (await this.positions()).reduce((sum, feed) => sum + (feed?.position ?? 0), 0);
    const [before] = await this.until(async () => [await total()]);
    await this.feed.send(500);
    await this.until(async () => (await total()) > before);
  }

  async drain() {
    const ends = await this.feed.withAdmin((admin) => admin.fetchTopicOffsets(TOPIC));
    await this.until(async () => {
      const feeds = await this.positions();
      return ends.every(
        ({ partition, high }) => (feeds[partition]?.position ?? 0) >= Number(high) && !feeds[partition]?.memo.outbox,
      );
    }, DRAIN_MS_MAX);
  }
}
