import type { Tags } from './elements.ts';

/** In km/h, for a road that states no limit. Buses may use these classes unless a tag forbids it. */
const CLASS_SPEEDS = new Map(
  Object.entries({
    motorway: 90,
    motorway_link: 50,
    trunk: 70,
    trunk_link: 40,
    primary: 50,
    primary_link: 40,
    secondary: 45,
    secondary_link: 35,
    tertiary: 40,
    tertiary_link: 30,
    busway: 50,
    bus_guideway: 50,
    unclassified: 30,
    residential: 25,
    road: 25,
    service: 15,
    living_street: 10,
  }),
);
/** Classes and kinds of service road that are closed to buses unless a tag names them. */
const CLOSED_CLASSES = ['pedestrian', 'track'];
const CLOSED_SERVICES = ['parking_aisle', 'driveway', 'drive-through', 'emergency_access'];
const CLOSED_CLASS_SPEED = 10;

/** A bus goes no faster, whatever the road allows. */
const SPEED_MAX = 100;
const KILOMETRES_PER_MILE = 1.609344;
/** For limits such as `DE:urban`. They differ a little by country; these are the usual ones. */
const ZONE_SPEEDS: [RegExp, number][] = [
  [/living_street|walk/, 10],
  [/urban/, 50],
  [/rural|nsl_single/, 80],
  [/motorway|nsl_dual|none/, SPEED_MAX],
];

const ALLOWED = ['yes', 'designated', 'official', 'permissive', 'destination'];
const FORBIDDEN = ['no', 'private', 'agricultural', 'forestry', 'delivery', 'emergency', 'military', 'permit'];
const BUS_KEYS = ['bus', 'psv'];
/** The most specific first. */
const GENERAL_KEYS = ['motor_vehicle', 'vehicle', 'access'];

/** How a bus may use a way. */
export interface Road {
  /** In km/h, along the way and against it. Unset where that direction is closed. */
  forward?: number;
  backward?: number;
  /** A tunnel, motorway or plain service road, where buses seldom stop. */
  isPassing: boolean;
}

/** Undefined for a way that no bus may use. */
export function roadOf(tags: Tags): Road | undefined {
  const { highway = '' } = tags;
  const classSpeed = CLASS_SPEEDS.get(highway) ?? (CLOSED_CLASSES.includes(highway) ? CLOSED_CLASS_SPEED : undefined);
  if (classSpeed === undefined || tags.area === 'yes') return undefined;
  const isBusway = highway.startsWith('bus');
  const namesBuses = GENERAL_KEYS.some((key) => valuesOf(tags[key]).some((value) => BUS_KEYS.includes(value)));
  const forBuses = accessBy(tags, BUS_KEYS) ?? (isBusway || namesBuses || undefined);
  const isClosedKind = CLOSED_CLASSES.includes(highway) || CLOSED_SERVICES.includes(tags.service ?? '');
  if (!(forBuses ?? (!isClosedKind && accessBy(tags, GENERAL_KEYS) !== false))) return undefined;

  const direction = directionOf(tags);
  const speed = (way: 'forward' | 'backward'): number | undefined => {
    if (direction !== 'both' && direction !== way) return undefined;
    const keys = ['maxspeed:bus', `maxspeed:${way}`, 'maxspeed', 'maxspeed:type', 'zone:maxspeed'];
    return keys.map((key) => parseSpeed(tags[key])).find(Boolean) ?? classSpeed;
  };
  const isPassing = tags.tunnel === 'yes' || highway.startsWith('motorway') || highway === 'service';
  return { forward: speed('forward'), backward: speed('backward'), isPassing: isPassing && !forBuses };
}

export function isBusStop(tags: Tags): boolean {
  return tags.highway === 'bus_stop' || (tags.public_transport === 'platform' && tags.bus === 'yes');
}

function valuesOf(text: string | undefined): string[] {
  return text === undefined ? [] : text.split(/[;|]/).map((value) => value.trim().toLowerCase());
}

/** The word of the first key that has one. */
function accessBy(tags: Tags, keys: string[]): boolean | undefined {
  for (const key of keys) {
    const values = valuesOf(tags[key]);
    if (values.some((value) => ALLOWED.includes(value))) return true;
    if (values.some((value) => FORBIDDEN.includes(value))) return false;
  }
  return undefined;
}

function directionOf(tags: Tags): 'forward' | 'backward' | 'both' {
  const forBuses = tags['oneway:bus'] ?? tags['oneway:psv'];
  const isImplied = tags.highway === 'motorway' || tags.junction === 'roundabout' || tags.junction === 'circular';
  const [oneway] = valuesOf(forBuses ?? tags.oneway ?? (isImplied ? 'yes' : 'no'));
  const isForward = ['yes', 'true', '1'].includes(oneway);
  if (!isForward && !['-1', 'reverse'].includes(oneway)) return 'both';
  if (forBuses === undefined && hasContraflowLane(tags, isForward ? 'backward' : 'forward')) return 'both';
  return isForward ? 'forward' : 'backward';
}

function hasContraflowLane(tags: Tags, against: string): boolean {
  const isOpposite = (key: string): boolean => tags[key]?.startsWith('opposite') ?? false;
  const hasLane = (mode: string): boolean =>
    Number(tags[`lanes:${mode}:${against}`]) > 0 ||
    [`${mode}:${against}`, `${mode}:lanes:${against}`].some((key) => accessBy(tags, [key]));
  return ['busway', 'busway:left', 'busway:right', ...BUS_KEYS].some(isOpposite) || BUS_KEYS.some(hasLane);
}

/** In km/h. Of several limits, as in `90;30;90`, the lowest. Undefined where none can be read. */
function parseSpeed(text: string | undefined): number | undefined {
  const speeds = valuesOf(text).map((value) => {
    const [, digits, unit] = value.match(/^(?:[a-z]{2}:(?:zone:?)?)?(\d+(?:\.\d+)?)\s*(mph|km\/?h|kph)?$/) ?? [];
    if (digits === undefined) return ZONE_SPEEDS.find(([zone]) => zone.test(value))?.[1] ?? 0;
    return Number(digits) * (unit === 'mph' || /^(gb|uk|us):/.test(value) ? KILOMETRES_PER_MILE : 1);
  });
  const known = speeds.filter((speed) => speed >= 1);
  return known.length === 0 ? undefined : known.reduce((least, speed) => Math.min(least, speed), SPEED_MAX);
}
