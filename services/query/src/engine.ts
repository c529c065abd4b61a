import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Reading } from '@pairway/aggregates';
import type { Answer, Failure } from '@pairway/api';
import { type Dataset, type Generation, IndexDamage, readCells, Superseded, WindowKeeper } from '@pairway/dataset';
import { fromUnits, type Layer, MONOIDS } from '@pairway/demand';
import { PairwayError } from '@pairway/errors';
import { type Plan, QueryPlanner } from './plan.ts';
import { parseRequest } from './requests.ts';

/** A long batch is read in parts of about this many cells, and other work gets a turn between them. */
const CELLS_PER_PART = 2000;

type Outcome<Value> = Value | PairwayError;

export function failureOf({ code, message }: PairwayError): Failure {
  return { error: { code, message } };
}

/** Answers requests. It keeps no demand of its own, so any number of engines may share a store. */
export class QueryEngine {
  readonly dataset: Dataset;
  readonly windows: WindowKeeper;
  #planner: QueryPlanner;

  constructor(dataset: Dataset) {
    this.dataset = dataset;
    this.windows = new WindowKeeper(dataset);
    this.#planner = new QueryPlanner(dataset.generation);
  }

  /** Throws a `PairwayError` where there is no answer. */
  async answer(request: unknown): Promise<Answer> {
    const [outcome] = await this.#answerPart([request], 0);
    if (outcome instanceof PairwayError) throw outcome;
    return outcome;
  }

  /** An answer or a failure for each request, in order. It throws only if the store fails. */
  async answerAll(requests: readonly unknown[]): Promise<(Answer | Failure)[]> {
    return (await this.attemptAll(requests)).map((outcome) =>
      outcome instanceof PairwayError ? failureOf(outcome) : outcome,
    );
  }

  async attemptAll(requests: readonly unknown[]): Promise<Outcome<Answer>[]> {
    const outcomes: Outcome<Answer>[] = [];
    while (outcomes.length < requests.length) {
      if (outcomes.length > 0) await nextTurn();
      outcomes.push(...(await this.#answerPart(requests, outcomes.length)));
    }
    return outcomes;
  }

  async #answerPart(requests: readonly unknown[], start: number): Promise<Outcome<Answer>[]> {
    const { dataset } = this;
    for (let generation = dataset.isDueForRefresh ? await dataset.refresh() : dataset.generation; ; ) {
      const { plans, cells } = this.#planPart(generation, requests, start);
      if (plans.some(readsWindow) && !this.windows.isFresh) await this.windows.freshen();
      const values = await readCells(dataset.store, generation, cells);
      const isRead = values && (!plans.some(hasBreakdown) || (await this.#fillInBreakdown(generation, plans)));
      if (isRead && !plans.some(mayBeStale)) return fillIn(plans, values);
      // The index may have been replaced, and the new generation may know a stop or a layer that this one does not.
      const latest = await dataset.refresh();
      if (latest !== generation) generation = latest;
      else if (isRead) return fillIn(plans, values);
      // That refresh may have been under way since before the switch.
      else if ((await dataset.refresh()) === generation) throw new IndexDamage();
    }
  }

  /** A part ends with the first plan that needs the ledger, because such a plan may be large. */
  #planPart(
    generation: Generation,
    requests: readonly unknown[],
    start: number,
  ): { plans: Outcome<Plan>[]; cells: number[] } {
    if (this.#planner.generation !== generation) this.#planner = new QueryPlanner(generation);
    const plans: Outcome<Plan>[] = [];
    const cells: number[] = [];
    for (let index = start; index < requests.length && cells.length + plans.length < CELLS_PER_PART; index++) {
      try {
        const plan = this.#planner.plan(parseRequest(requests[index]));
        plans.push(plan);
        if (!plan.reading) break;
        const firstCell = generation.firstCellOf(plan.layer);
        for (const cell of plan.reading.added) cells.push(firstCell + cell);
        for (const cell of plan.reading.taken) cells.push(firstCell + cell);
      } catch (error) {
        if (!(error instanceof PairwayError)) throw error;
        plans.push(error);
      }
    }
    return { plans, cells };
  }

  /** False if the generation has been replaced. */
  async #fillInBreakdown(generation: Generation, plans: Outcome<Plan>[]): Promise<boolean> {
    const { answer, breakdown } = plans[plans.length - 1] as Plan;
    try {
      await breakdown?.fillIn(answer, this.dataset.store, generation);
      return true;
    } catch (error) {
      if (error instanceof Superseded) return false;
      throw error;
    }
  }
}

const readsWindow = (plan: Outcome<Plan>): boolean =>
  !(plan instanceof PairwayError) && plan.layer.slice?.window !== undefined;
const hasBreakdown = (plan: Outcome<Plan>): boolean => !(plan instanceof PairwayError) && plan.breakdown !== undefined;
const mayBeStale = (plan: Outcome<Plan>): boolean => plan instanceof PairwayError && plan.code !== 'bad_request';

/** `values` holds the cells of each plan in turn, with NaN for those that are empty. */
function fillIn(plans: Outcome<Plan>[], values: number[]): Outcome<Answer>[] {
  let start = 0;
  return plans.map((plan) => {
    if (plan instanceof PairwayError) return plan;
    const { answer, layer, reading } = plan;
    if (!reading) return answer;
    answer.reads = reading.added.length + reading.taken.length;
    const units = combineCells(layer, reading, values, start);
    answer.demand = Number.isFinite(units) ? fromUnits(units, layer.decimals) : null;
    start += answer.reads;
    return answer;
  });
}

function combineCells(layer: Layer, { added, taken }: Reading, values: number[], start: number): number {
  if (taken.length > 0) {
    // In big integers, because the terms may add up to far more than the answer.
    const terms = values.slice(start, start + added.length + taken.length);
    return Number(terms.reduce((sum, value, at) => sum + BigInt((at < added.length ? value : -value) || 0), 0n));
  }
  const { identity, combine } = MONOIDS[layer.combine];
  let units = identity;
  for (let at = start; at < start + added.length; at++)
    if (!Number.isNaN(values[at])) units = combine(units, values[at]);
  return units;
}
