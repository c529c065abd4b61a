import type { Answer, QueryRequest } from '@pairway/api';
import { type Generation, readPairs } from '@pairway/dataset';
import { destinationOf, fromUnits, type Layer, MONOIDS, originOf } from '@pairway/demand';
import { PairwayError, quote } from '@pairway/errors';
import type { Store } from '@pairway/store';
import type { Walk } from '../walks.ts';
import { drawWalks } from './geometry.ts';
import { loadAlong, type PairDemand } from './profile.ts';
import { indexServices, listPairs, Service } from './served-pairs.ts';

const DEFAULT_PAIR_COUNT = 10;

/** Whether a request asks about single pairs, which the index has added up and only the ledger still has. */
export function needsBreakdown(request: QueryRequest): boolean {
  return (
    'lines' in request ||
    request.beyond !== undefined ||
    (request.include?.some((part) => part === 'profile' || part === 'pairs') ?? false)
  );
}

/** An answer worked out pair by pair from one snapshot of the ledger, so that all of its parts agree. */
export class Breakdown {
  readonly #request: QueryRequest;
  readonly #layer: Layer;
  readonly #walks: Walk[];
  readonly #services: Service[];
  readonly #existing: Service[];
  readonly #pairs: Float64Array;

  constructor(request: QueryRequest, layer: Layer, walks: Walk[], beyond: Walk[]) {
    if (request.include?.includes('profile') && !('route' in request && layer.combine === 'sum')) {
      const cause =
        'route' in request ? `layer ${quote(layer.name)} is a ${layer.combine}` : 'this request has no "route"';
      throw new PairwayError('bad_request', `a profile is of one route in a sum layer, and ${cause}`);
    }
    const along = ({ visits }: Walk): Service => Service.alongRoute(visits);
    this.#request = request;
    this.#layer = layer;
    this.#walks = walks;
    this.#services = 'pair' in request ? [Service.betweenPaths(walks[0].visits, walks[1].visits)] : walks.map(along);
    this.#existing = beyond.map(along);
    this.#pairs = listPairs(this.#services);
  }

  async fillIn(answer: Answer, store: Store, generation: Generation): Promise<void> {
    const { model } = generation;
    const [request, layer] = [this.#request, this.#layer];
    const { identity, combine } = MONOIDS[layer.combine];
    const shown = (units: number): number => fromUnits(units, layer.decimals);
    const totalOf = (list: PairDemand[]): number | null => {
      const units = list.reduce((total, each) => combine(total, each.units), identity);
      return Number.isFinite(units) ? shown(units) : null;
    };

    const values = await readPairs(store, generation, layer, this.#pairs);
    const existingFor = indexServices(this.#existing);
    const [served, alreadyServed]: PairDemand[][] = [[], []];
    for (const [at, pair] of this.#pairs.entries()) {
      if (values[at] !== identity)
        (existingFor(pair).length > 0 ? alreadyServed : served).push({ pair, units: values[at] });
    }
    answer.demand = totalOf(served);
    answer.reads = this.#pairs.length;
    if (request.beyond) answer.alreadyServed = totalOf(alreadyServed);

    if ('lines' in request) {
      const [linesFor, byLine] = [indexServices(this.#services), this.#services.map((): PairDemand[] => [])];
      for (const each of served) for (const line of linesFor(each.pair)) byLine[line].push(each);
      const costOf = ({ legs }: Walk): number =>
        legs.reduce((sum, { cost }) => sum + cost, 0) / model.network.costScale;
      answer.lines = this.#walks.map((walk, line) => ({ demand: totalOf(byLine[line]), cost: costOf(walk) }));
    }
    const { ids, names } = model.stops;
    if (request.include?.includes('pairs')) {
      const sign = layer.combine === 'min' ? -1 : 1;
      answer.pairs = served
        .toSorted((a, b) => sign * (b.units - a.units) || a.pair - b.pair)
        .slice(0, request.pairCount ?? DEFAULT_PAIR_COUNT)
        .map(({ pair, units }) => ({
          origin: ids[originOf(pair)],
          destination: ids[destinationOf(pair)],
          value: shown(units),
        }));
    }
    if (request.include?.includes('profile')) {
      const [{ visits }] = this.#walks;
      const { boardings, alightings, load } = loadAlong(visits, served);
      answer.profile = Array.from(visits.stops, (stop, visit) => ({
        stop: ids[stop],
        ...(names[stop] && { name: names[stop] }),
        boardings: shown(boardings[visit]),
        alightings: shown(alightings[visit]),
        load: shown(load[visit]),
      }));
      answer.peakLoad = shown(load.reduce((peak, units) => Math.max(peak, units), 0));
      if (answer.geometry) answer.geometry = drawWalks(model, this.#walks, answer.profile);
    }
  }
}
