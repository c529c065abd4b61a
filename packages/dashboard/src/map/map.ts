import { effect, untracked } from '@preact/signals';
import { containsExtent, getHeight, getWidth } from 'ol/extent.js';
import { defaults as defaultInteractions } from 'ol/interaction/defaults.js';
import OlMap from 'ol/Map.js';
import Projection from 'ol/proj/Projection.js';
import View from 'ol/View.js';
import { answer } from '../state/answers.ts';
import { roadMap } from '../state/dataset.ts';
import { camera } from '../state/view.ts';
import { addEditing, hovered } from './editing.ts';
import { createNetworkLayers, networkExtent } from './network-layers.ts';
import { createRouteLayers, routeLayer } from './route-layers.ts';

const PADDING = [36, 36, 36, 36];
const GLIDE_MS = 250;
/** The network's width in pixels, when zoomed out and in as far as it goes. */
const SPAN_PIXELS_MIN = 100;
const SPAN_PIXELS_MAX = 1_000_000;

export interface MapControls {
  zoomBy(steps: number): void;
  showAll(): void;
}

export function createMap(target: HTMLElement): MapControls {
  const map = new OlMap({
    target,
    controls: [],
    interactions: defaultInteractions({ altShiftDragRotate: false, pinchRotate: false, doubleClickZoom: false }),
    layers: [...createNetworkLayers(), ...createRouteLayers()],
    moveTolerance: 4,
  });
  addEditing(map);
  const fit = (extent: number[] | null | undefined, duration = GLIDE_MS): void => {
    if (extent?.every(Number.isFinite)) map.getView().fit(extent, { padding: PADDING, duration });
  };

  effect(() => {
    const extent = roadMap.value && networkExtent();
    if (!extent) return;
    const span = Math.max(getWidth(extent), getHeight(extent)) || 1;
    const [x, y, resolution] = untracked(() => camera.value) ?? [];
    const projection =
      roadMap.value?.coordinates === 'geographic' ? 'EPSG:3857' : new Projection({ code: 'plane', units: 'pixels' });
    const limits = { maxResolution: span / SPAN_PIXELS_MIN, minResolution: span / SPAN_PIXELS_MAX };
    map.setView(new View({ projection, ...limits, ...(resolution && { center: [x, y] as number[], resolution }) }));
    if (!resolution) fit(extent, 0);
  });
  map.on('moveend', () => {
    const [centre, resolution] = [map.getView().getCenter(), map.getView().getResolution()];
    if (centre && resolution) camera.value = [centre[0], centre[1], resolution];
  });

  // A route that was searched for or suggested may lie off the screen. One that is being drawn must stay still.
  let shownCourse = '';
  effect(() => {
    const course = answer.value?.stops?.join() ?? '';
    const extent = routeLayer.getSource()?.getExtent();
    const isNew = course !== shownCourse && shownCourse !== '';
    shownCourse = course || 'none';
    if (isNew && extent && !hovered.peek() && !containsExtent(map.getView().calculateExtent(), extent)) fit(extent);
  });

  return {
    zoomBy(steps) {
      const view = map.getView();
      view.animate({ resolution: (view.getResolution() ?? 1) / 2 ** steps, duration: GLIDE_MS });
    },
    showAll: () => fit(networkExtent()),
  };
}
