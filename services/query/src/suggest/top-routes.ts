import type { Answer, Failure } from '@pairway/api';
import { NumberMap } from '@pairway/arrays';
import { pairOf } from '@pairway/demand';
import { betterFirst, type Candidate, pickDistinct } from './distinct.ts';
import { type Limits, traceWithin } from './limits.ts';
import { type Terrain, wander } from './terrain.ts';
import type { Course } from './tracer.ts';

/** Bounds memory. */
const CANDIDATE_COUNT_MAX = 300_000;
/** Routing a batch is one turn of the event loop. */
const BATCH_SIZE = 32;
const SAMPLES_PER_CLIMB = 256;
/** The part of the search that looks for new corridors. The rest refines the best of them. */
const EXPLORING_SHARE = 0.8;
/** How many steps among neighbours a short sample, or a leap of one end, may take. */
const WANDER_STEPS_MAX = 12;
const WORK = { proposal: 1000, query: 40_000, read: 1500 };

type Ends = [from: number, to: number];
export type Ask = (routes: Ends[], beyond?: Ends[]) => Promise<(Answer | Failure)[]>;

const endsOf = ({ from, to }: Pick<Candidate, 'from' | 'to'>): Ends => [from, to];

/** Finds the best optimal paths between two stops. It tries them all where it can, and else climbs from samples. */
export class TopRoutesSearch {
  readonly #terrain: Terrain;
  readonly #ask: Ask;
  readonly #limits: Limits;
  readonly #candidates: Candidate[] = [];
  /** The pairs of ends that need no other look. */
  readonly #tried = new NumberMap();
  readonly #climbedFrom = new Set<Candidate>();

  constructor(terrain: Terrain, ask: Ask) {
    const { minStops, maxStops = Number.POSITIVE_INFINITY, maxCost = Number.POSITIVE_INFINITY } = terrain.goal;
    this.#terrain = terrain;
    this.#ask = ask;
    this.#limits = { minStops, maxStops, maxCost };
  }

  async run(): Promise<Course[]> {
    const { goal, pace, tracer } = this.#terrain;
    const pairCount = tracer.placedStops.length * (tracer.placedStops.length - 1);
    if (pairCount === 0) return [];
    await this.#score(this.#sample());
    const workPerPair = pace.spent / SAMPLES_PER_CLIMB;
    if (pairCount <= CANDIDATE_COUNT_MAX && pace.shrinkTo(pairCount * workPerPair)) await this.#tryAll();
    else await this.#climbFromSamples();
    const picked = await pickDistinct(this.#candidates, goal.top, pace, async (route, others) => {
      const [answer] = await this.#ask([endsOf(route)], others.map(endsOf));
      return 'demand' in answer && (answer.alreadyServed ?? 0) > (answer.demand ?? 0);
    });
    return picked.map(({ from, to }) => tracer.trace([from, to]) as Course);
  }

  async #tryAll(): Promise<void> {
    const { pace, random, tracer } = this.#terrain;
    const stops = tracer.placedStops;
    for (const at of random.permutation(stops.length)) {
      if (pace.isOutOfTime) return;
      await this.#score(stops.map((to) => [stops[at], to]));
    }
  }

  async #climbFromSamples(): Promise<void> {
    const { goal, pace } = this.#terrain;
    while (this.#isBefore(EXPLORING_SHARE)) await this.#climb(await this.#score(this.#sample()));
    while (this.#isBefore(1)) {
      // Twice as many as are wanted, because a climb may end in a near-copy of another.
      const leaders = await pickDistinct(this.#candidates, 2 * goal.top, pace);
      if (leaders.every((leader) => this.#climbedFrom.has(leader))) return;
      for (const leader of leaders) await this.#climb(leader);
    }
  }

  #isBefore(share: number): boolean {
    return this.#terrain.pace.progress < share && this.#candidates.length < share * CANDIDATE_COUNT_MAX;
  }

  async #climb(start: Candidate | undefined): Promise<void> {
    const { neighbours } = this.#terrain;
    const around = (stop: number): number[] => neighbours.of(stop).flatMap((near) => [near, this.#leap(near)]);
    for (let route = start; route && !this.#climbedFrom.has(route) && this.#isBefore(1); ) {
      this.#climbedFrom.add(route);
      const { from, to }: Candidate = route;
      const next = await this.#score([
        ...around(from).map((stop): Ends => [stop, to]),
        ...around(to).map((stop): Ends => [from, stop]),
      ]);
      if (next && betterFirst(next, route) < 0) route = next;
    }
  }

  /** Some are short, because few pairs of far stops pass tight limits or rank high for their cost. */
  #sample(): Ends[] {
    const { random, tracer } = this.#terrain;
    return Array.from({ length: SAMPLES_PER_CLIMB }, (_, at) => {
      const from = random.pick(tracer.placedStops);
      return [from, at % 8 === 0 ? this.#leap(from) : random.pick(tracer.placedStops)];
    });
  }

  #leap(from: number): number {
    return wander(this.#terrain, from, 1 + this.#terrain.random.below(WANDER_STEPS_MAX));
  }

  /** Returns the best of the routes that are new. */
  async #score(proposals: Ends[]): Promise<Candidate | undefined> {
    const { goal, pace } = this.#terrain;
    let best: Candidate | undefined;
    for (let start = 0; start < proposals.length && !pace.isOutOfTime; start += BATCH_SIZE) {
      const batch = proposals.slice(start, start + BATCH_SIZE).flatMap((ends) => this.#admit(ends) ?? []);
      if (pace.isDueForRest) await pace.rest();
      for (const [at, answer] of (await this.#ask(batch.map(endsOf))).entries()) {
        // A rebuild may have taken a stop away since the search began.
        if ('error' in answer) continue;
        pace.spend(WORK.query + WORK.read * answer.reads);
        const { cost } = answer;
        if (goal.by === 'demand-per-cost' && cost === 0) continue;
        const candidate = { ...batch[at], cost, score: (answer.demand ?? 0) / (goal.by === 'demand' ? 1 : cost) };
        this.#candidates.push(candidate);
        if (!best || betterFirst(candidate, best) < 0) best = candidate;
      }
      if (pace.isDueForRest) await pace.rest();
    }
    return best;
  }

  /** The route between these ends, shortened to the limits, if that is new and long enough. */
  #admit(ends: Ends): Omit<Candidate, 'score' | 'cost'> | undefined {
    const { goal, pace, tracer } = this.#terrain;
    pace.spend(WORK.proposal);
    if (!this.#isNew(...ends)) return undefined;
    const course = traceWithin(tracer, ends, this.#limits, 'end');
    if (!course) return undefined;
    const [from, to] = course.waypoints;
    if ((to !== ends[1] && !this.#isNew(from, to)) || course.stopCount < this.#limits.minStops) return undefined;
    const stops = Array.from(tracer.reach.stops.view());
    if (goal.roundTrip && !tracer.traceBack(course)) return undefined;
    return { from, to, stops, reachCount: tracer.reach.stops.length };
  }

  #isNew(from: number, to: number): boolean {
    if (from === to || this.#tried.get(pairOf(from, to))) return false;
    this.#tried.set(pairOf(from, to), 1);
    return true;
  }
}
