import { Planner, type Reading } from '@pairway/aggregates';
import type { Answer, QueryRequest, Waypoint } from '@pairway/api';
import type { Generation } from '@pairway/dataset';
import { findLayer, type Layer } from '@pairway/demand';
import { PairwayError, quote } from '@pairway/errors';
import { type Leg, nodesOfLeg, Router, StopWalker, type Visits } from '@pairway/network';
import { Gazetteer } from './waypoints.ts';

/** An answer that lacks only its demand, and the cells that make it up. */
export interface Plan {
  answer: Answer;
  layer: Layer;
  reading: Reading;
}

/** Does all of a query's work that needs no store: routing, and cutting the route into stored aggregates. */
export class QueryPlanner {
  readonly generation: Generation;
  readonly #gazetteer: Gazetteer;
  readonly #router: Router;
  readonly #walker: StopWalker;
  readonly #planner: Planner;

  constructor(generation: Generation) {
    const { network, hierarchy, stops, runs } = generation.model;
    this.generation = generation;
    this.#gazetteer = new Gazetteer(generation);
    this.#router = new Router(network, hierarchy);
    this.#walker = new StopWalker(network, stops);
    this.#planner = new Planner(runs, generation.layout);
  }

  plan(request: QueryRequest): Plan {
    const layer = findLayer(this.generation.settings, request.layer);
    if ('route' in request) {
      const legs = this.#legsThrough(request.route, request.roundTrip);
      const visits = this.#walker.alongLegs(legs);
      return this.#describe(request, layer, legs, [visits], this.#planner.planRoute(visits));
    }
    const legs = request.pair.flatMap((path) => this.#legsThrough(path));
    const [from, to] = legs.map((leg) => structuredClone(this.#walker.alongLegs([leg])));
    return this.#describe(request, layer, legs, [from, to], this.#planner.planPair(from, to));
  }

  #legsThrough(waypoints: readonly Waypoint[], roundTrip = false): Leg[] {
    const walked = roundTrip ? [...waypoints, ...waypoints.slice(0, -1).reverse()] : waypoints;
    const places = walked.map((waypoint) => this.#gazetteer.locate(waypoint));
    const legs: Leg[] = [];
    for (let to = 1; to < places.length; to++) {
      const leg = this.#router.findLeg(places[to - 1], places[to]);
      if (!leg)
        throw new PairwayError(
          'no_route',
          `no path leads from ${quote(String(walked[to - 1]))} to ${quote(String(walked[to]))}`,
        );
      legs.push(leg);
    }
    return legs;
  }

  #describe({ include }: QueryRequest, layer: Layer, legs: Leg[], visits: Visits[], reading: Reading): Plan {
    const { network, stops } = this.generation.model;
    const answer: Answer = {
      demand: null,
      layer: layer.name,
      cost: legs.reduce((sum, { cost }) => sum + cost, 0) / network.costScale,
      legs: legs.map(({ cost }) => ({ cost: cost / network.costScale })),
      reads: reading.added.length + reading.taken.length,
    };
    if (layer.countsFrom) answer.countsFrom = layer.countsFrom;
    if (include?.includes('path')) {
      for (const [index, leg] of legs.entries())
        answer.legs[index].nodes = nodesOfLeg(network, leg).map((node) => network.nodeIds[node]);
    }
    if (include?.includes('stops'))
      answer.stops = visits.flatMap((each) => Array.from(each.stops, (stop) => stops.ids[stop]));
    return { answer, layer, reading };
  }
}
