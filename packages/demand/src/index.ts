export {
  type Config,
  DEFAULT_LAYER,
  findLayer,
  type Layer,
  parseConfig,
  resolveSettings,
  type Settings,
  settingsSchema,
} from './config.ts';
export { type CheckedEvent, EventChecker, parseEvent, Refusal, type StopLookup } from './events.ts';
export { type Combine, MONOIDS, type Monoid } from './monoids.ts';
export { destinationOf, originOf, pairOf } from './pairs.ts';
export { describeUnitsMax, fromUnits, toUnits, UNITS_MAX } from './units.ts';
