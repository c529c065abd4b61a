import {
  describeIssue,
  linesRequestSchema,
  pairRequestSchema,
  type QueryRequest,
  routeRequestSchema,
} from '@pairway/api';
import { PairwayError } from '@pairway/errors';

/** The kind of a request is told first, so that a mistake in it gets a message about that kind. */
export function parseRequest(input: unknown): QueryRequest {
  const fields = typeof input === 'object' && input !== null ? input : {};
  const schema =
    'route' in fields
      ? routeRequestSchema
      : 'pair' in fields
        ? pairRequestSchema
        : 'lines' in fields
          ? linesRequestSchema
          : undefined;
  if (!schema) throw new PairwayError('bad_request', 'a request must be a JSON object with "route", "pair" or "lines"');
  const parsed = schema.safeParse(input);
  if (parsed.success) return parsed.data;
  const [issue] = parsed.error.issues;
  const isPastLimit = issue.code === 'too_big' && issue.origin === 'array' && issue.path[0] !== 'pair';
  throw new PairwayError(isPastLimit ? 'too_large' : 'bad_request', describeIssue(parsed.error));
}
