import { messageOf, PairwayError } from '@pairway/errors';

interface ClientError extends Error {
  errors?: Error[];
  type?: string;
  code?: string | number;
}

const REFUSAL = /AUTHORIZATION|AUTHENTICATION|SASL|POLICY|INVALID_(SESSION|RECORD|TOPIC)|TOO_LARGE/;
const UNTRUSTED = /CERT|UNABLE_TO_VERIFY|INVALID_CA/;

/** Turns the client's nested errors into one, and tells what may pass from what needs an operator. */
export function explain(address: string, error: unknown): PairwayError {
  let cause = error as ClientError;
  while (cause.cause ?? cause.errors?.[0]) cause = (cause.cause ?? cause.errors?.[0]) as Error;
  const detail = messageOf(cause)
    .replace(/^.*Connection error: /, '')
    .trim();
  const failed = (problem: string): PairwayError => new PairwayError('failed', `Kafka at ${address} ${problem}`);

  if (/alert (bad certificate|certificate|unknown ca)/.test(detail)) {
    return failed('wants a client certificate that it trusts; check --kafka-cert and --kafka-key');
  }
  if (UNTRUSTED.test(String(cause.code))) {
    return failed(`has a certificate that is not trusted (${detail}); check --kafka-ca and the host name`);
  }
  // A connection lost while logging in has the same class of error as a wrong password.
  const isLogin = cause.name === 'KafkaJSSASLAuthenticationError';
  if (isLogin && /invalid (username|credentials)/i.test(detail)) return failed('refuses the user name or password');
  const isRefusal = isLogin ? !/connection|timed out/i.test(detail) : REFUSAL.test(`${cause.type} ${cause.name}`);
  if (isRefusal) return failed(`refuses: ${detail}`);
  return new PairwayError('unavailable', `Kafka at ${address} is unavailable: ${detail}`);
}
