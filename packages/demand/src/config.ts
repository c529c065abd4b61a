import { describeIssue } from '@pairway/api';
import { badInput, PairwayError, quote, type Source } from '@pairway/errors';
import { z } from 'zod';
import { DAY_MS, HOUR_MS, isTimeZone, MINUTE_MS } from './time-zone.ts';
import { DECIMALS_MAX } from './units.ts';

export const DEFAULT_LAYER = 'trips';
const DEFAULT_DECIMALS = 3;
/** Leaves room for a layer's place in the number of a cell. */
const LAYER_COUNT_MAX = 64;

const UNIT_MS = { s: 1000, m: MINUTE_MS, h: HOUR_MS, d: DAY_MS };
const duration = z
  .string()
  .regex(/^[1-9]\d{0,4}[smhd]$/, 'must be a length of time such as "90s", "5m", "1h" or "7d"')
  .transform((text) => Number.parseInt(text, 10) * UNIT_MS[text.at(-1) as keyof typeof UNIT_MS]);

const combine = z.enum(['sum', 'max', 'min']);
const layerName = z
  .string()
  .regex(/^\p{L}[\p{L}\p{N}_.-]{0,63}$/u, 'must be a letter, then up to 63 letters, digits, "_", "." or "-"');

const configSchema = z.strictObject({
  timezone: z.string().refine(isTimeZone, 'must be an IANA time zone such as "Europe/Warsaw"').optional(),
  idRetention: duration.optional(),
  layers: z
    .record(
      layerName,
      z.strictObject({ decimals: z.int().min(0).max(DECIMALS_MAX).optional(), combine: combine.optional() }),
    )
    .optional(),
});

/** What a `--config` file asks for. */
export type Config = z.output<typeof configSchema>;

const layerSchema = z.object({
  name: z.string(),
  /** Names the layer's tables in the ledger, and is never given to another. */
  number: z.int(),
  decimals: z.int(),
  combine,
});

export const settingsSchema = z.object({
  timezone: z.string(),
  idRetentionMs: z.int(),
  layers: z.array(layerSchema),
});

export type Layer = z.infer<typeof layerSchema>;
/** A config with every default filled in, as a dataset stores it. */
export type Settings = z.infer<typeof settingsSchema>;

export function parseConfig(json: unknown, source: Source): Config {
  const parsed = configSchema.safeParse(json);
  if (!parsed.success) throw badInput(source, describeIssue(parsed.error));
  return parsed.data;
}

/** Lays a config over a dataset's earlier settings. What it leaves out stays as it was, so no demand is lost. */
export function resolveSettings(config: Config, earlier?: Settings): Settings {
  const layers = [...(earlier?.layers ?? [])];
  const askedLayers: Config['layers'] = { [DEFAULT_LAYER]: {}, ...config.layers };
  for (const [name, asked] of Object.entries(askedLayers)) {
    const known = layers.find((layer) => layer.name === name);
    if (known) assertUnchanged(known, asked);
    else
      layers.push({
        name,
        number: layers.length,
        decimals: asked.decimals ?? DEFAULT_DECIMALS,
        combine: asked.combine ?? 'sum',
      });
  }
  if (layers.length > LAYER_COUNT_MAX) {
    throw new PairwayError('too_large', `a dataset may have at most ${LAYER_COUNT_MAX} layers`);
  }
  return {
    timezone: config.timezone ?? earlier?.timezone ?? 'UTC',
    idRetentionMs: config.idRetention ?? earlier?.idRetentionMs ?? DAY_MS,
    layers,
  };
}

function assertUnchanged(layer: Layer, asked: Partial<Layer>): void {
  for (const key of ['decimals', 'combine'] as const) {
    if (asked[key] === undefined || asked[key] === layer[key]) continue;
    throw new PairwayError(
      'bad_input',
      `layer ${quote(layer.name)} is stored with ${key} ${layer[key]}; to make it ${asked[key]}, export it and build with --reset`,
    );
  }
}

export function findLayer({ layers }: Settings, name = DEFAULT_LAYER): Layer {
  const layer = layers.find((candidate) => candidate.name === name);
  if (layer) return layer;
  const names = layers.map((known) => known.name).join(', ');
  throw new PairwayError('unknown_layer', `unknown layer ${quote(name)}; this dataset has ${names}`);
}
