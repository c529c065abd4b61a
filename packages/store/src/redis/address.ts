import { readFileSync } from 'node:fs';
import type { ConnectionOptions } from 'node:tls';
import { messageOf, PairwayError } from '@pairway/errors';

const DEFAULT_PORT = 6379;
const ADDRESS = /^redis(s?)(\+cluster)?:\/\/(?:([^:@/]*)(?::(.*))?@)?([^@/?]+)(?:\/(\d*))?(?:\?([^@]*))?$/;
const HOST = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::(\d{1,5}))?$/i;
const TLS_FILES = ['ca', 'cert', 'key'] as const;

export interface RedisAddress {
  /** With no user or password. */
  shown: string;
  isCluster: boolean;
  nodes: { host: string; port: number }[];
  login: { username?: string; password?: string; db: number; tls?: ConnectionOptions };
}

/** No message repeats any of the text, because a mistyped address may have its password anywhere. */
export function parseAddress(text: string): RedisAddress {
  const [, secure, cluster, username, password, hosts, db, query] = ADDRESS.exec(text) ?? [];
  const nodes = hosts?.split(',').map((host) => HOST.exec(host));
  if (
    !nodes?.every((node) => node !== null) ||
    nodes.some((node) => Number(node[3]) > 65_535) ||
    (!cluster && nodes.length > 1)
  ) {
    throw refuse('write redis://[USER:PASSWORD@]HOST:PORT, or redis+cluster://HOST:PORT,HOST:PORT; rediss is with TLS');
  }
  if (cluster && Number(db)) throw refuse('a cluster has only database 0');
  return {
    shown: `redis${secure}${cluster ?? ''}://${hosts}${db ? `/${db}` : ''}`,
    isCluster: cluster !== undefined,
    nodes: nodes.map(([, bracketed, plain, port]) => ({
      host: bracketed ?? plain,
      port: Number(port ?? DEFAULT_PORT),
    })),
    login: {
      username: decode(username),
      password: decode(password),
      db: Number(db ?? 0),
      tls: readTls(secure !== '', query),
    },
  };
}

function decode(part: string | undefined): string | undefined {
  try {
    return part ? decodeURIComponent(part) : undefined;
  } catch {
    throw refuse('write a "%" in the user or password as %25');
  }
}

function readTls(isSecure: boolean, query = ''): ConnectionOptions | undefined {
  const tls: ConnectionOptions = {};
  for (const [name, path] of new URLSearchParams(query)) {
    const file = TLS_FILES.find((known) => known === name);
    if (!file || !isSecure)
      throw refuse('its only options are ca, cert and key, each a PEM file, and they need rediss');
    try {
      tls[file] = readFileSync(path);
    } catch (error) {
      throw refuse(`its ${file} file cannot be read (${messageOf(error)})`);
    }
  }
  return isSecure ? tls : undefined;
}

function refuse(cause: string): PairwayError {
  return new PairwayError('bad_input', `--store is not a valid Redis address: ${cause}`);
}
