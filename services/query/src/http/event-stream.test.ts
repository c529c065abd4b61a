import { once } from 'node:events';
import { get } from 'node:http';
import { text } from 'node:stream/consumers';
import Fastify from 'fastify';
import { expect, onTestFinished, test, vi } from 'vitest';
import { type EventStream, openEventStream } from './event-stream.ts';

/** More than the buffers of a connection hold. */
const FLOOD = 'x'.repeat(24_000_000);

/** A stream whose client reads nothing until the test does, with a clock that the test moves. */
async function connect() {
  const server = Fastify({ forceCloseConnections: true });
  const opened = new Promise<EventStream>((resolve) => {
    server.get('/', (_, reply) => resolve(openEventStream(reply)));
  });
  const url = await server.listen({ host: '127.0.0.1', port: 0 });
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval'] });
  onTestFinished(async () => {
    vi.useRealTimers();
    await server.close();
  });
  const [response] = await once(get(url, { agent: false }), 'response');
  return { stream: await opened, response: response.on('error', () => {}) };
}

test('beats every five seconds', async () => {
  const { stream, response } = await connect();
  stream.send('two\nlines', 'progress');
  vi.advanceTimersByTime(10_000);
  stream.end();
  expect(await text(response)).toBe('event: progress\ndata: "two\\nlines"\n\n:\n\n:\n\n');
});

test('a slow client gets only the latest event once it catches up', async () => {
  const { stream, response } = await connect();
  stream.send(FLOOD);
  for (let count = 1; count <= 100; count++) stream.send(count);
  let received = '';
  for await (const chunk of response) {
    received += chunk;
    if (String(chunk).endsWith('0\n\n')) stream.end();
  }
  expect(received.slice(`data: "${FLOOD}"\n\n`.length)).toBe('data: 100\n\n');
});

test('a client that reads nothing is dropped after 30 seconds', async () => {
  const { stream } = await connect();
  stream.send(FLOOD);
  vi.advanceTimersByTime(29_999);
  await new Promise(setImmediate);
  expect(stream.signal.aborted).toBe(false);
  vi.advanceTimersByTime(1);
  await once(stream.signal, 'abort');
});

test('closing does not wait for a slow client', async () => {
  const { stream } = await connect();
  stream.send(FLOOD);
  stream.close();
  await once(stream.signal, 'abort');
  expect(() => stream.send('late')).not.toThrow();
});
