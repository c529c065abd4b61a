import { cp, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import slotOf from 'cluster-key-slot';
import { SESSION_TIMEOUT_MS } from './world.ts';

// Each fault strikes while events are being sent, and returns when the servers, though not the updaters, are whole
// again. A sleep here is the length of a fault, never a wait for a result.

const REDIS_CLIENT_TIMEOUT_MS = 3000;

async function replaceUpdater(world, random, signal) {
  const index = random.below(world.updaters.length);
  await world.updaters[index].stop(signal);
  await world.startUpdater(index).waitForOutput(/updating/);
}

async function freeze(pid, durationMs) {
  process.kill(pid, 'SIGSTOP');
  await sleep(durationMs);
  process.kill(pid, 'SIGCONT');
}

async function failOverLosingWrites(world, { master, replica }) {
  // With a wrong password the replica cannot come back for what it misses.
  await replica.call('CONFIG', 'SET', 'masterauth', 'wrong', 'masteruser', 'nobody');
  await master.call('CLIENT', 'KILL', 'TYPE', 'replica');
  await world.makeProgress();
  await sleep(200);
  await master.kill();
  await replica.call('CLUSTER', 'FAILOVER', 'TAKEOVER');
  await replica.call('CONFIG', 'SET', 'masterauth', '', 'masteruser', '');
  await master.start();
}

async function moveSlot(world, slot, from, to) {
  await to.call('CLUSTER', 'SETSLOT', slot, 'IMPORTING', from.id);
  await from.call('CLUSTER', 'SETSLOT', slot, 'MIGRATING', to.id);
  for (let keys = []; ; await from.call('MIGRATE', '127.0.0.1', to.port, '', 0, 30_000, 'KEYS', ...keys)) {
    keys = await from.call('CLUSTER', 'GETKEYSINSLOT', slot, 50);
    if (keys.length === 0) break;
  }
  const others = (await world.shards()).map(({ master }) => master).filter((node) => node !== to);
  for (const node of [to, ...others]) await node.call('CLUSTER', 'SETSLOT', slot, 'NODE', to.id);
}

async function untilReplicated(world) {
  for (const { master, replica } of await world.shards()) {
    const offsetOf = async (node) => Number(/master_repl_offset:(\d+)/.exec(await node.call('INFO', 'replication'))[1]);
    const goal = await offsetOf(master);
    await world.until(async () => (await offsetOf(replica)) >= goal);
  }
}

export const FAULTS = {
  'an updater is killed': (world, random) => replaceUpdater(world, random, 'SIGKILL'),

  'an updater leaves and another joins': (world, random) => replaceUpdater(world, random, 'SIGTERM'),

  'an updater is paused past its time-out': (world, random) =>
    freeze(random.pick(world.updaters).pid, 1.5 * SESSION_TIMEOUT_MS),

  'replies are lost with their connections': async (world) => {
    const shards = await world.shards();
    for (let cut = 0; cut < 10; cut++) {
      await Promise.all(shards.map(({ master }) => master.call('CLIENT', 'KILL', 'TYPE', 'normal')));
      await sleep(30);
    }
  },

  'writes are made after their senders have given up': async (world, random) => {
    await freeze(random.pick(await world.shards()).master.pid, REDIS_CLIENT_TIMEOUT_MS + 300);
  },

  'the script cache is flushed': async (world) => {
    for (const { master } of await world.shards()) await master.call('SCRIPT', 'FLUSH');
  },

  'Redis is full, then freed': async (world, random) => {
    const { master } = random.pick(await world.shards());
    await master.call('CONFIG', 'SET', 'maxmemory', 1);
    await sleep(700);
    await master.call('CONFIG', 'SET', 'maxmemory', 0);
  },

  'Redis restarts from an older append-only file': async (world, random) => {
    const { master, replica } = random.pick(await world.shards());
    const [files, copy] = ['appendonlydir', 'older'].map((name) => join(master.folder, name));
    process.kill(master.pid, 'SIGSTOP');
    await cp(files, copy, { recursive: true });
    process.kill(master.pid, 'SIGCONT');
    await world.makeProgress();
    await Promise.all([master.kill(), replica.kill()]);
    await rm(files, { recursive: true });
    await cp(copy, files, { recursive: true });
    await rm(copy, { recursive: true });
    await master.start();
    await replica.start();
  },

  'a failover loses writes of the ledger': async (world) => {
    await failOverLosingWrites(
      world,
      (await world.shards()).find(({ hasLedger }) => hasLedger),
    );
  },

  'a failover loses writes of index shards': async (world, random) => {
    await failOverLosingWrites(world, random.pick((await world.shards()).filter(({ hasLedger }) => !hasLedger)));
  },

  'slots move': async (world, random) => {
    const cursors = await Promise.all((await world.shards()).map(({ master }) => master.call('KEYS', '*}cursor')));
    for (const slot of [slotOf(world.site.name), slotOf(random.pick(cursors.flat()))]) {
      const shards = await world.shards();
      await moveSlot(
        world,
        slot,
        shards.find(({ owns }) => owns(slot)).master,
        random.pick(shards.filter(({ owns }) => !owns(slot))).master,
      );
      await world.cluster.settled();
    }
  },

  'the broker restarts': (world) =>
    world.feed.paused(async () => {
      await world.kafka.kill('SIGTERM');
      await world.kafka.start();
    }),

  'a partition is added': (world) =>
    world.feed.paused(async () => {
      // Pairs move to other partitions, so what was sent before has to be applied, and safe from any later failover.
      await world.drain();
      await untilReplicated(world);
      const count = ++world.partitionCount;
      await world.feed.withAdmin((admin) =>
        admin.createPartitions({ topicPartitions: [{ topic: world.topic, count }] }),
      );
      await world.until(() =>
        world.feed
          .withAdmin((admin) => admin.fetchTopicOffsets(world.topic))
          .then(
            ({ length }) => length === count,
            () => false,
          ),
      );
    }),

  'a transaction is aborted': (world) => world.feed.abortTransaction(),

  'the network is rebuilt': (world, random) => {
    const method = random.pick(['deleted-neighbours', 'random']);
    return world.until(() => world.site.build(world.town, { method, seed: random.below(100) }));
  },
};
