import { batch, effect, signal } from '@preact/signals';

/** As many as have a colour of their own. */
export const PIN_COUNT_MAX = 5;
/** Lets a drag become one step of the browser's history. */
const SETTLE_MS = 400;

export interface Route {
  route: string[];
  roundTrip: boolean;
}

/** The centre of the map, and its units in one pixel. */
export type Camera = [x: number, y: number, resolution: number];

export const waypoints = signal<string[]>([]);
export const roundTrip = signal(false);
export const layerName = signal('trips');
export const pins = signal<Route[]>([]);
export const camera = signal<Camera | undefined>(undefined);

export function showRoute(route: Route): void {
  batch(() => {
    waypoints.value = route.route;
    roundTrip.value = route.roundTrip;
  });
}

export function isShown(route: Route): boolean {
  return route.roundTrip === roundTrip.value && JSON.stringify(route.route) === JSON.stringify(waypoints.value);
}

export function addWaypoint(waypoint: string, at = waypoints.value.length): void {
  const list = waypoints.value;
  if (list[at - 1] !== waypoint && list[at] !== waypoint) waypoints.value = list.toSpliced(at, 0, waypoint);
}

/** Keeps the view in the address, so that a link, a reload and the Back button all restore it. */
export function followAddress(): void {
  readAddress();
  addEventListener('popstate', readAddress);
  let shownPlan = writePlan().toString();
  effect(() => {
    const parameters = writePlan();
    const plan = parameters.toString();
    if (camera.value) parameters.set('map', camera.value.map((value) => Number(value.toPrecision(9))).join('_'));
    const timer = setTimeout(() => {
      if (location.search.slice(1) !== parameters.toString())
        history[plan === shownPlan ? 'replaceState' : 'pushState'](null, '', `?${parameters}`);
      shownPlan = plan;
    }, SETTLE_MS);
    return () => clearTimeout(timer);
  });
}

function writePlan(): URLSearchParams {
  const parameters = new URLSearchParams(waypoints.value.map((waypoint) => ['route', waypoint]));
  if (roundTrip.value) parameters.set('roundTrip', 'true');
  if (layerName.value !== 'trips') parameters.set('layer', layerName.value);
  for (const pin of pins.value) parameters.append('pin', JSON.stringify(pin));
  return parameters;
}

function readAddress(): void {
  const parameters = new URLSearchParams(location.search);
  const numbers = parameters.get('map')?.split('_').map(Number) ?? [];
  batch(() => {
    showRoute({ route: parameters.getAll('route'), roundTrip: parameters.get('roundTrip') === 'true' });
    layerName.value = parameters.get('layer') ?? 'trips';
    pins.value = parameters.getAll('pin').flatMap(parsePin).slice(0, PIN_COUNT_MAX);
    if (numbers.length === 3 && numbers.every(Number.isFinite) && numbers[2] > 0) camera.value = numbers as Camera;
  });
}

/** A link may have been cut short, and the rest of it is still worth showing. */
function parsePin(text: string): Route[] {
  try {
    const { route, roundTrip: isRoundTrip } = JSON.parse(text);
    return route.length >= 2 ? [{ route: route.map(String), roundTrip: isRoundTrip === true }] : [];
  } catch {
    return [];
  }
}
