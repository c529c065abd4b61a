import { badInput, quote } from '@pairway/errors';
import { type FolderSource, isGtfs, requireMember, titleOf, withSource } from '../files/source.ts';
import type { ReadOptions } from '../options.ts';
import type { Schema } from '../tables/columns.ts';
import { Table } from '../tables/table.ts';
import { type TextFile, withText } from '../text/text-file.ts';
import { readTrips } from './stop-times.ts';

export interface GtfsLine {
  name: string;
  /** As stop_times.txt has them, so a platform goes by its own id. */
  stops: string[];
}

const ROUTES: Schema<'route' | 'short' | 'long'> = {
  title: 'a GTFS routes.txt',
  expected: 'route_id, with route_short_name or route_long_name',
  names: { route: ['route_id'], short: ['route_short_name'], long: ['route_long_name'] },
  required: ['route'],
  numeric: [],
  ragged: true,
};

const TRIPS: Schema<'route' | 'trip'> = {
  title: 'a GTFS trips.txt',
  expected: 'route_id and trip_id',
  names: { route: ['route_id'], trip: ['trip_id'] },
  required: ['route', 'trip'],
  numeric: [],
  ragged: true,
};

/** Each distinct sequence of two or more stops that trips follow, named by the route of the first trip that does. */
export function readGtfsLines(path: string, options: ReadOptions): Promise<GtfsLine[]> {
  return withSource(path, (source) => {
    if (source.kind === 'folder' && isGtfs(source)) return readFeed(source, options);
    throw badInput({ file: path }, `this is ${titleOf(source)}, and a whole GTFS feed is needed here`);
  });
}

async function readFeed(feed: FolderSource, options: ReadOptions): Promise<GtfsLine[]> {
  const nameOfRoute = await withText(requireMember(feed, 'routes.txt'), options, readRouteNames);
  const routeOfTrip = await withText(requireMember(feed, 'trips.txt'), options, readTripRoutes);
  const stopTimes = requireMember(feed, 'stop_times.txt');
  const stopOfId = new Map<string, number>();
  const numberStop = (id: string): number => stopOfId.get(id) ?? stopOfId.set(id, stopOfId.size).size - 1;
  const trips = await withText(stopTimes, options, (file) => readTrips(file, numberStop));

  const stopIds = [...stopOfId.keys()];
  const lines = new Map<string, GtfsLine>();
  for (const { id, calls } of trips) {
    const route = routeOfTrip.get(id);
    if (route === undefined) {
      throw badInput({ file: stopTimes.name, line: calls[0].line }, `trip ${quote(id)} is not in trips.txt`);
    }
    const key = calls.map(({ stop }) => stop).join();
    if (calls.length < 2 || lines.has(key)) continue;
    lines.set(key, { name: nameOfRoute.get(route) || route, stops: calls.map(({ stop }) => stopIds[stop]) });
  }
  return [...lines.values()];
}

async function readRouteNames(file: TextFile): Promise<Map<string, string>> {
  const table = new Table(file, ROUTES);
  const names = new Map<string, string>();
  await table.forEach((row) => {
    names.set(table.id(row, 'route'), table.text(row, 'short') || table.text(row, 'long'));
  });
  return names;
}

async function readTripRoutes(file: TextFile): Promise<Map<string, string>> {
  const table = new Table(file, TRIPS);
  const routes = new Map<string, string>();
  await table.forEach((row) => {
    routes.set(table.id(row, 'trip'), table.id(row, 'route'));
  });
  return routes;
}
