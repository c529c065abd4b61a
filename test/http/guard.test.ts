import { expect, test } from 'vitest';
import { Project } from '../support/index.ts';
import { serve } from './harness.ts';

test('refuses to start with settings that expose it or cannot work', async () => {
  const project = await new Project().built();
  for (const [args, message] of [
    ['serve --host 0.0.0.0', 'needs a token'],
    ['update --brokers unused --topic unused --metrics-port 0 --metrics-host 0.0.0.0', 'needs a token'],
    ['serve --ingest --read-token secret', 'PAIRWAY_WRITE_TOKEN'],
    ['serve --read-token secret --write-token secret', 'must differ'],
    ['serve --read-token secreté', 'printable ASCII'],
    ['serve --allow-origin *', 'is not an origin'],
    ['serve --allow-host https://pairway.example', 'is not a host name'],
  ]) {
    const said = await project.fail(args.split(' '));
    expect(said).toContain(message);
    expect(said).not.toContain('secret');
  }
});

test('takes tokens from the environment, applies no refused event, and logs no token', async () => {
  const env = { PAIRWAY_READ_TOKEN: 'read-secret', PAIRWAY_WRITE_TOKEN: 'write-secret' };
  const { server, get: call } = await serve(['--ingest', '--log-level', 'debug'], env);
  const bearing = (token, more = {}) => ({
    authorization: `Bearer ${token}`,
    'content-type': 'application/json',
    ...more,
  });
  const post = async (headers) =>
    (await call('/v1/events', { method: 'POST', headers, body: '{"origin":"A","destination":"B"}' })).status;

  expect(await post(bearing('wrong-secret'))).toBe(401);
  expect(await post(bearing('read-secret'))).toBe(403);
  expect(await post(bearing('write-secret', { origin: 'https://other.example' }))).toBe(403);
  expect(await post(bearing('write-secret', { 'content-type': 'text/plain' }))).toBe(415);
  expect(await post(bearing('write-secret'))).toBe(200);
  for (const path of ['/v1/demand?route=A&route=B', '/v1/status', '/metrics', '/openapi.json'])
    expect((await call(path)).status, path).toBe(401);
  for (const path of ['/healthz', '/readyz']) expect(await call(path)).toEqual({ status: 200, body: { status: 'ok' } });
  expect((await call('/v1/demand?route=A&route=B', { headers: bearing('read-secret') })).body.demand).toBe(1 + 1);
  expect((await server.stop()).stderr).not.toContain('secret');
});
