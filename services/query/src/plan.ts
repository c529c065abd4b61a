import { Planner, type Reading } from '@pairway/aggregates';
import type { Answer, QueryRequest } from '@pairway/api';
import type { Generation } from '@pairway/dataset';
import { findLayer, type Layer } from '@pairway/demand';
import { nodesOfLeg } from '@pairway/network';
import { Breakdown, needsBreakdown } from './detail/breakdown.ts';
import { drawWalks } from './detail/geometry.ts';
import { type Walk, Walks } from './walks.ts';

/** An answer that lacks only its demand, and where that is to come from: cells of the index, or pairs of the ledger. */
export type Plan = { answer: Answer; layer: Layer } & (
  | { reading: Reading; breakdown?: never }
  | { reading?: never; breakdown: Breakdown }
);

/** Does all of a query's work that needs no store: routing, and cutting the route into stored aggregates. */
export class QueryPlanner {
  readonly generation: Generation;
  readonly walks: Walks;
  readonly #planner: Planner;

  constructor(generation: Generation) {
    this.generation = generation;
    this.walks = new Walks(generation);
    this.#planner = new Planner(generation.model.runs, generation.layout);
  }

  plan(request: QueryRequest): Plan {
    const layer = findLayer(this.generation.settings, request.layer);
    const roundTrip = 'pair' in request ? false : request.roundTrip;
    if ('route' in request && !needsBreakdown(request)) {
      const walk = this.walks.through(request.route, roundTrip);
      return { answer: this.#describe(request, layer, [walk]), layer, reading: this.#planner.planRoute(walk.visits) };
    }
    const walks = this.walks.along(
      'route' in request ? [request.route] : 'pair' in request ? request.pair : request.lines,
      roundTrip,
    );
    const answer = this.#describe(request, layer, walks);
    if (!needsBreakdown(request))
      return { answer, layer, reading: this.#planner.planPair(walks[0].visits, walks[1].visits) };
    return {
      answer,
      layer,
      breakdown: new Breakdown(request, layer, walks, this.walks.along(request.beyond ?? [], roundTrip)),
    };
  }

  #describe({ include }: QueryRequest, layer: Layer, walks: Walk[]): Answer {
    const { model } = this.generation;
    const { network, stops } = model;
    const legs = walks.length === 1 ? walks[0].legs : walks.flatMap((walk) => walk.legs);
    const answer: Answer = {
      demand: null,
      layer: layer.name,
      cost: legs.reduce((sum, { cost }) => sum + cost, 0) / network.costScale,
      legs: legs.map(({ cost }) => ({ cost: cost / network.costScale })),
      reads: 0,
    };
    if (layer.countsFrom) answer.countsFrom = layer.countsFrom;
    if (include?.includes('path')) {
      for (const [index, leg] of legs.entries())
        answer.legs[index].nodes = nodesOfLeg(network, leg).map((node) => network.nodeIds[node]);
    }
    if (include?.includes('stops'))
      answer.stops = walks.flatMap(({ visits }) => Array.from(visits.stops, (stop) => stops.ids[stop]));
    if (include?.includes('geometry')) answer.geometry = drawWalks(model, walks);
    return answer;
  }
}
