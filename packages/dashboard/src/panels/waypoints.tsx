import { ArrowUp, ArrowUpDown, Trash2, X } from 'lucide-preact';
import type { JSX } from 'preact';
import { hasMap, nameOf } from '../state/dataset.ts';
import { roundTrip, waypoints } from '../state/view.ts';
import { IconButton, Panel } from './parts.tsx';
import { StopSearch } from './stop-search.tsx';

const set = (list: string[]) => (): void => {
  waypoints.value = list;
};

export function Waypoints(): JSX.Element {
  const list = waypoints.value;
  const tools = (
    <>
      <label class="inline">
        <input
          type="checkbox"
          class="switch"
          checked={roundTrip.value}
          onChange={({ currentTarget }) => {
            roundTrip.value = currentTarget.checked;
          }}
        />
        Round trip
      </label>
      <IconButton
        icon={ArrowUpDown}
        label="Reverse the route"
        disabled={list.length < 2}
        onClick={set(list.toReversed())}
      />
      <IconButton icon={Trash2} label="Clear the route" disabled={list.length === 0} onClick={set([])} />
    </>
  );
  return (
    <Panel title="Route" tools={tools}>
      {list.length > 0 && (
        <ol class="waypoints">
          {list.map((waypoint, at) => (
            <li key={at}>
              <span class="badge">{at + 1}</span>
              <span class="name" title={waypoint}>
                {nameOf(waypoint)}
              </span>
              {at > 0 && (
                <IconButton
                  icon={ArrowUp}
                  label={`Move ${nameOf(waypoint)} earlier`}
                  onClick={set(list.toSpliced(at - 1, 2, waypoint, list[at - 1]))}
                />
              )}
              <IconButton icon={X} label={`Remove ${nameOf(waypoint)}`} onClick={set(list.toSpliced(at, 1))} />
            </li>
          ))}
        </ol>
      )}
      <StopSearch />
      {list.length < 2 && (
        <p class="hint">
          {hasMap.value ? 'Click two stops on the map, or search for them,' : 'Search for two stops'} to see how many
          trips a bus between them would serve.
        </p>
      )}
    </Panel>
  );
}
