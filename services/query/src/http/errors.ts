import { type ErrorCode, PairwayError, quote } from '@pairway/errors';
import type { FastifyError, FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { failureOf } from '../engine.ts';

const STATUS_OF_CODE: Record<ErrorCode, number> = {
  bad_input: 400,
  bad_request: 400,
  unknown_layer: 404,
  unknown_place: 404,
  too_large: 413,
  no_route: 422,
  failed: 500,
  not_built: 503,
  unavailable: 503,
};

/** A URL that cannot be decoded fails before routing, and so never reaches the error handler. */
export function refuseUrl(error: FastifyError, _: FastifyRequest, reply: FastifyReply): void {
  reply.code(400).send(failureOf(new PairwayError('bad_request', error.message)));
}

/** Gives every failure, Fastify's own too, the one shape `{ error: { code, message } }`. */
export function handleErrors(server: FastifyInstance, bodyBytesMax: number): void {
  server.setErrorHandler((error: FastifyError, request, reply) => {
    if (error instanceof PairwayError) return reply.code(STATUS_OF_CODE[error.code]).send(failureOf(error));
    const { statusCode = 500 } = error;
    if (statusCode === 413)
      return reply
        .code(413)
        .send(failureOf(new PairwayError('too_large', `the body is longer than ${bodyBytesMax} bytes`)));
    if (statusCode === 415)
      return reply.code(415).send(failureOf(new PairwayError('bad_request', 'send the body as application/json')));
    if (statusCode < 500) return reply.code(statusCode).send(failureOf(new PairwayError('bad_request', error.message)));
    request.log.error(error);
    return reply
      .code(500)
      .send(failureOf(new PairwayError('failed', 'something went wrong; see the log of the service')));
  });
  server.setNotFoundHandler(({ method, url }, reply) => {
    const message = `there is no ${method} ${quote(url.split('?')[0])}; see /openapi.json`;
    return reply.code(404).send(failureOf(new PairwayError('bad_request', message)));
  });
}
