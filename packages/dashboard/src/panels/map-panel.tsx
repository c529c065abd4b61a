import { MapPinOff, Maximize, Minus, Plus } from 'lucide-preact';
import type { JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { hovered } from '../map/editing.ts';
import { createMap, type MapControls } from '../map/map.ts';
import { answer } from '../state/answers.ts';
import { hasMap, nameOf, roadMap } from '../state/dataset.ts';
import { layerName } from '../state/view.ts';
import { formatRough } from '../wording.ts';
import { IconButton } from './parts.tsx';

export function MapPanel(): JSX.Element {
  if (hasMap.value) return <RouteMap />;
  if (hasMap.value === undefined) return <p class="map no-map hint">Loading the network…</p>;
  return (
    <div class="map no-map">
      <MapPinOff size={28} />
      <h2>This network has no coordinates</h2>
      <p class="hint">
        Everything else works: search for stops to make a route. For a map, build again with <code>--nodes</code>.
      </p>
    </div>
  );
}

function RouteMap(): JSX.Element {
  const target = useRef<HTMLDivElement>(null);
  const controls = useRef<MapControls>();
  useEffect(() => {
    controls.current = createMap(target.current as HTMLDivElement);
  }, []);
  const credit = roadMap.value?.baseMap?.credit;
  return (
    <div class="map">
      <div
        class="canvas"
        role="application"
        aria-label="Map. Arrow keys move it; + and - zoom."
        // biome-ignore lint/a11y/noNoninteractiveTabindex: with the focus, the map takes keys
        tabIndex={0}
        ref={target}
      />
      <div class="map-tools">
        <IconButton icon={Plus} label="Zoom in" onClick={() => controls.current?.zoomBy(1)} />
        <IconButton icon={Minus} label="Zoom out" onClick={() => controls.current?.zoomBy(-1)} />
        <IconButton icon={Maximize} label="Show the whole network" onClick={() => controls.current?.showAll()} />
      </div>
      <p class="map-key">
        <span data-key="stop">Stops, by demand</span>
        {answer.value?.profile && <span data-key="load">Load on board</span>}
        {roadMap.value?.isWhole === false && <span>Main roads only</span>}
        {credit && <span>{credit}</span>}
      </p>
      <StopTip />
    </div>
  );
}

function StopTip(): JSX.Element | null {
  if (!hovered.value) return null;
  const { stop, pixel } = hovered.value;
  return (
    <p class="stop-tip" style={{ left: `${pixel[0]}px`, top: `${pixel[1]}px` }}>
      <strong>{nameOf(stop.id)}</strong>
      {formatRough(stop.demand)} {layerName.value} to and from here
    </p>
  );
}
