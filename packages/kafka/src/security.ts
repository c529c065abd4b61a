import { createPrivateKey, X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import type { ConnectionOptions } from 'node:tls';
import { PairwayError } from '@pairway/errors';
import type { KafkaConfig, SASLOptions } from 'kafkajs';

export interface SecuritySettings {
  /** Implied by any of the three PEM files below. */
  kafkaTls?: boolean;
  kafkaCa?: string;
  kafkaCert?: string;
  kafkaKey?: string;
  kafkaSasl?: 'plain' | 'scram-sha-256' | 'scram-sha-512';
  kafkaUsername?: string;
  kafkaPassword?: string;
}

export function securityOf(settings: SecuritySettings): Pick<KafkaConfig, 'ssl' | 'sasl'> {
  return { ssl: tlsOf(settings), sasl: saslOf(settings) };
}

function tlsOf({ kafkaTls, kafkaCa, kafkaCert, kafkaKey }: SecuritySettings): ConnectionOptions | undefined {
  if (!(kafkaTls || kafkaCa || kafkaCert || kafkaKey)) return undefined;
  if (!kafkaCert !== !kafkaKey) throw new PairwayError('bad_input', '--kafka-cert and --kafka-key go together');
  const ca = readPem('--kafka-ca', kafkaCa, 'a certificate', (pem) => new X509Certificate(pem));
  const cert = readPem('--kafka-cert', kafkaCert, 'a certificate', (pem) => new X509Certificate(pem));
  const key = readPem('--kafka-key', kafkaKey, 'an unencrypted private key', createPrivateKey);
  if (cert && key && !new X509Certificate(cert).checkPrivateKey(createPrivateKey(key))) {
    throw new PairwayError('bad_input', '--kafka-key is not the key of --kafka-cert');
  }
  return { ca, cert, key };
}

/** Errors name the flag and not its value, which may be a key given in place of a path. */
function readPem(
  flag: string,
  path: string | undefined,
  content: string,
  parse: (pem: string) => unknown,
): string | undefined {
  if (!path) return undefined;
  try {
    const pem = readFileSync(path, 'utf8');
    parse(pem);
    return pem;
  } catch (error) {
    const { syscall, code } = error as NodeJS.ErrnoException;
    const problem = syscall ? `cannot be read (${code})` : `does not hold ${content} in PEM form`;
    throw new PairwayError('bad_input', `the file of ${flag} ${problem}`);
  }
}

function saslOf({ kafkaSasl, kafkaUsername, kafkaPassword }: SecuritySettings): SASLOptions | undefined {
  if (kafkaSasl && kafkaUsername && kafkaPassword) {
    return { mechanism: kafkaSasl, username: kafkaUsername, password: kafkaPassword };
  }
  if (!(kafkaSasl || kafkaUsername || kafkaPassword)) return undefined;
  throw new PairwayError('bad_input', '--kafka-sasl, --kafka-username and --kafka-password go together');
}
