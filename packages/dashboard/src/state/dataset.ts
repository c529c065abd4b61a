import type { MappedStop, RoadMap } from '@pairway/api/map';
import { computed, effect, signal } from '@preact/signals';
import { get } from '../service/client.ts';
import { repeat } from '../service/repeat.ts';
import { status } from './health.ts';
import { layerName } from './view.ts';

const STOPS_EVERY_MS = 10_000;
const RETRY_MS = 2000;

export const roadMap = signal<RoadMap | undefined>(undefined);
export const stops = signal<MappedStop[]>([]);

const builtAt = computed(() => status.value?.builtAt);
export const layer = computed(() => status.value?.layers.find(({ name }) => name === layerName.value));
export const isSum = computed(() => layer.value?.combine === 'sum');
export const hasMap = computed(() => roadMap.value && roadMap.value.coordinates !== null);

/** An id that looks like a prefixed waypoint needs a prefix of its own. */
export const waypointOf = ({ id }: MappedStop): string => (/^(stop|node):/.test(id) ? `stop:${id}` : id);

const stopOfId = computed(() => new Map(stops.value.map((stop) => [stop.id, stop])));
export const stopAt = (waypoint: string): MappedStop | undefined => stopOfId.value.get(waypoint.replace(/^stop:/, ''));
/** A bare number would be taken for one of the figures beside it. */
export const nameOf = (id: string): string =>
  (stopOfId.value.get(id) ?? stopAt(id))?.name ?? (/^\d+$/.test(id) ? `Stop ${id}` : id);

/** Loads the roads and stops, and again after each rebuild. A failure shows through the status, which fails too. */
export function followDataset(): void {
  effect(() => {
    if (!builtAt.value) return;
    const stop = repeat(RETRY_MS, async (signal) => {
      const loaded = await get<RoadMap>('v1/network').catch(() => undefined);
      if (!loaded || signal.aborted) return;
      roadMap.value = loaded;
      stop();
    });
    return stop;
  });
  effect(() => {
    if (!builtAt.value) return;
    const path = `v1/stops?${new URLSearchParams({ layer: layerName.value })}`;
    return repeat(STOPS_EVERY_MS, async (signal) => {
      const loaded = await get<MappedStop[]>(path).catch(() => undefined);
      if (loaded && !signal.aborted) stops.value = loaded;
    });
  });
}
