import type { QueryRequest } from '@pairway/api';
import { PairwayError } from '@pairway/errors';
import { failureOf } from '../engine.ts';
import { parseRequest } from '../requests.ts';

export const REQUESTS_PER_STREAM_MAX = 16;

/** One request, as clients share it. */
export interface Question {
  /** The same for requests that differ only in how they are written. */
  key: string;
  /** Missing for a malformed request, whose key is its failure as JSON. */
  request?: QueryRequest;
}

/** What one client asks: the body of `POST /v1/query`. */
export interface Subscription {
  questions: Question[];
  isList: boolean;
  /** Characters that its requests take up while it lasts. */
  size: number;
}

export function subscriptionOf(body: unknown): Subscription {
  const isList = Array.isArray(body);
  if (isList && body.length > REQUESTS_PER_STREAM_MAX)
    throw new PairwayError('too_large', `a stream may watch at most ${REQUESTS_PER_STREAM_MAX} requests`);
  const questions = (isList ? body : [body]).map(questionOf);
  return { questions, isList, size: questions.reduce((sum, { key }) => sum + key.length, 0) };
}

function questionOf(input: unknown): Question {
  try {
    const request = parseRequest(input);
    return { key: JSON.stringify(request), request };
  } catch (error) {
    if (!(error instanceof PairwayError)) throw error;
    return { key: JSON.stringify(failureOf(error)) };
  }
}
