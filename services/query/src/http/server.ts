import swagger from '@fastify/swagger';
import { messageOf, PairwayError } from '@pairway/errors';
import { parseJsonKeepingIds } from '@pairway/formats';
import Fastify, { type FastifyBaseLogger, type FastifyInstance } from 'fastify';
import { jsonSchemaTransform } from 'fastify-type-provider-zod';
import type { QueryEngine } from '../engine.ts';
import { handleErrors, refuseUrl } from './errors.ts';
import { type ApplyEvents, addEventRoutes } from './event-routes.ts';
import { addQueryRoutes } from './query-routes.ts';

const BODY_BYTES_MAX = 1024 * 1024;
const REQUEST_TIMEOUT_MS = 30_000;

export interface ServerOptions {
  host: string;
  /** 0 takes any free port. */
  port: number;
  log: FastifyBaseLogger;
  /** Adds `POST /v1/events`. */
  applyEvents?: ApplyEvents;
}

export interface RunningServer {
  url: string;
  /** Finishes the requests in hand first. */
  close(): Promise<void>;
}

export async function startServer(engine: QueryEngine, options: ServerOptions): Promise<RunningServer> {
  const { host, port, applyEvents } = options;
  const server = Fastify({
    loggerInstance: options.log.child({}, { level: 'warn' }),
    bodyLimit: BODY_BYTES_MAX,
    requestTimeout: REQUEST_TIMEOUT_MS,
    frameworkErrors: refuseUrl,
  });
  speakJson(server);
  handleErrors(server, BODY_BYTES_MAX);
  await server.register(swagger, {
    openapi: {
      openapi: '3.1.0',
      info: { title: 'Pairway', version: '1', description: 'Demand along optimal routes.' },
    },
    transform: jsonSchemaTransform,
  });
  server.get('/openapi.json', { schema: { hide: true } }, () => server.swagger());
  addQueryRoutes(server, engine);
  if (applyEvents) addEventRoutes(server, applyEvents);

  try {
    await server.listen({ host, port });
  } catch (error) {
    throw new PairwayError('failed', `cannot listen on ${host}:${port}: ${messageOf(error)}`, { cause: error });
  }
  return { url: server.listeningOrigin, close: () => server.close() };
}

/** Schemas on routes describe them for OpenAPI. The checking is left to the code that all interfaces share. */
function speakJson(server: FastifyInstance): void {
  server.setValidatorCompiler(() => (value) => ({ value }));
  server.setSerializerCompiler(() => (value) => JSON.stringify(value));
  server.removeAllContentTypeParsers();
  server.addContentTypeParser('application/json', { parseAs: 'string' }, async (_: unknown, body: string) => {
    try {
      return parseJsonKeepingIds(body);
    } catch (error) {
      throw new PairwayError('bad_request', `the body is not JSON: ${messageOf(error)}`);
    }
  });
}
