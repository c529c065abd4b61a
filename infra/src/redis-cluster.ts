import { setTimeout as sleep } from 'node:timers/promises';
import { Redis } from 'ioredis';
import type { Settings } from './local-server.ts';
import { freePorts, LOOPBACK } from './ports.ts';
import { type LocalRedis, startLocalRedis } from './redis.ts';

const MASTER_COUNT = 3;
const SLOT_COUNT = 16_384;
const POLL_MS = 50;
const SETTLE_MS_MAX = 60_000;

export interface ClusterNode extends LocalRedis {
  id: string;
  /** Sends one command to this node alone, on a connection of its own. */
  call(command: string, ...args: (string | number)[]): Promise<unknown>;
}

export interface RedisCluster {
  url: string;
  nodes: ClusterNode[];
  /** Returns once every node sees the same owners of all slots, and every replica follows its master. */
  settled(): Promise<void>;
  stop(): Promise<void>;
}

/** Three masters as local processes, with a replica each if asked. */
export async function startRedisCluster({
  withReplicas = false,
  settings = {} as Settings,
} = {}): Promise<RedisCluster> {
  const nodeCount = withReplicas ? 2 * MASTER_COUNT : MASTER_COUNT;
  const ports = await freePorts(2 * nodeCount);
  const nodes = await Promise.all(
    ports.slice(0, nodeCount).map((port, node) => startNode(port, ports[nodeCount + node], settings)),
  );
  const cluster: RedisCluster = {
    url: `redis+cluster://${nodes.map(({ port }) => `${LOOPBACK}:${port}`).join(',')}`,
    nodes,
    settled: () => waitFor('settle', () => isSettled(nodes)),
    stop: async () => void (await Promise.all(nodes.map((node) => node.stop()))),
  };

  for (const [index, node] of nodes.entries()) {
    await node.call('CLUSTER', 'SET-CONFIG-EPOCH', index + 1);
    const [first, next] = [index, index + 1].map((master) => Math.round((master * SLOT_COUNT) / MASTER_COUNT));
    if (index < MASTER_COUNT) await node.call('CLUSTER', 'ADDSLOTSRANGE', first, next - 1);
    for (const [other, { port }] of nodes.slice(0, index).entries())
      await node.call('CLUSTER', 'MEET', LOOPBACK, port, ports[nodeCount + other]);
  }
  for (const [index, replica] of nodes.slice(MASTER_COUNT).entries()) {
    await waitFor('take a replica', async () => (await replica.call('CLUSTER', 'REPLICATE', nodes[index].id)) === 'OK');
  }
  await cluster.settled();
  return cluster;
}

async function startNode(port: number, busPort: number, settings: Settings): Promise<ClusterNode> {
  const server = await startLocalRedis({
    port,
    settings: {
      'cluster-enabled': 'yes',
      'cluster-port': busPort,
      'repl-diskless-sync-delay': 0,
      'repl-ping-replica-period': 1,
      ...settings,
    },
  });
  const call: ClusterNode['call'] = async (command, ...args) => {
    const client = new Redis({ host: LOOPBACK, port, retryStrategy: null, enableReadyCheck: false }).on(
      'error',
      () => {},
    );
    try {
      return await client.call(command, ...args);
    } finally {
      client.disconnect();
    }
  };
  return Object.assign(server, { call, id: (await call('CLUSTER', 'MYID')) as string });
}

async function isSettled(nodes: ClusterNode[]): Promise<boolean> {
  const views = new Set<string>();
  for (const node of nodes) {
    const [state, replication, table] = await Promise.all([
      node.call('CLUSTER', 'INFO'),
      node.call('INFO', 'replication'),
      node.call('CLUSTER', 'NODES'),
    ]);
    if (
      !String(state).includes('cluster_state:ok') ||
      /master_link_status:down/.test(String(replication)) ||
      /fail|handshake/.test(String(table))
    )
      return false;
    const rows = String(table)
      .trim()
      .split('\n')
      .map((row) => row.split(' '));
    views.add(
      rows
        .map(([id, , , master, , , , , ...slots]) => [id, master, ...slots].join())
        .sort()
        .join(),
    );
  }
  return views.size === 1;
}

async function waitFor(what: string, condition: () => Promise<boolean>): Promise<void> {
  for (const deadline = Date.now() + SETTLE_MS_MAX; !(await condition().catch(() => false)); await sleep(POLL_MS)) {
    if (Date.now() > deadline) throw new Error(`Redis Cluster did not ${what} within ${SETTLE_MS_MAX / 1000} s`);
  }
}
