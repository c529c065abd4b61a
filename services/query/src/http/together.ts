import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Answer } from '@pairway/api';
import { PairwayError } from '@pairway/errors';
import type { QueryEngine } from '../engine.ts';

/** Answers the requests of one turn of the event loop together, so that they share one read of the store. */
export function answerTogether(engine: QueryEngine): (request: unknown) => Promise<Answer> {
  let batch: { requests: unknown[]; outcomes: Promise<(Answer | PairwayError)[]> } | undefined;
  return async (request) => {
    if (!batch) {
      const requests: unknown[] = [];
      const outcomes = nextTurn().then(() => {
        batch = undefined;
        return engine.attemptAll(requests);
      });
      batch = { requests, outcomes };
    }
    const at = batch.requests.push(request) - 1;
    const outcome = (await batch.outcomes)[at];
    if (outcome instanceof PairwayError) throw outcome;
    return outcome;
  };
}
