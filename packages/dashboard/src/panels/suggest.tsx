import type { Suggestions, SuggestRequest } from '@pairway/api/types';
import { Sparkles } from 'lucide-preact';
import type { JSX } from 'preact';
import { isSum } from '../state/dataset.ts';
import { search, suggest } from '../state/suggestions.ts';
import { isShown, layerName, PIN_COUNT_MAX, pins, type Route, roundTrip, showRoute } from '../state/view.ts';
import { counted, formatRough, sentence } from '../wording.ts';
import { Panel, titleOf } from './parts.tsx';

const GOALS: Record<string, SuggestRequest> = {
  'Busiest routes': { top: PIN_COUNT_MAX },
  'Most per cost': { top: PIN_COUNT_MAX, by: 'demand-per-cost' },
  'A set of 3 lines': { lines: 3 },
  'A set of 5 lines': { lines: 5 },
};

function start(form: HTMLFormElement): void {
  const fields = new FormData(form);
  const limit = (name: string): number | undefined => (fields.get(name) ? Number(fields.get(name)) : undefined);
  void suggest({
    ...GOALS[String(fields.get('goal'))],
    maxStops: limit('maxStops'),
    maxCost: limit('maxCost'),
    roundTrip: roundTrip.value,
    layer: layerName.value,
  });
}

export function Suggest(): JSX.Element {
  const state = search.value;
  return (
    <Panel title="Suggestions">
      <form
        class="suggest"
        onSubmit={(event) => {
          event.preventDefault();
          if (state.phase === 'running') state.cancel();
          else start(event.currentTarget);
        }}
      >
        <label>
          Find
          <select name="goal">
            {Object.keys(GOALS).map((goal) => (
              <option key={goal}>{goal}</option>
            ))}
          </select>
        </label>
        <label>
          Max stops
          <input name="maxStops" type="number" min={2} max={500} placeholder="auto" />
        </label>
        <label>
          Max cost
          <input name="maxCost" type="number" min={0} step="any" placeholder="any" />
        </label>
        <button type="submit" class={state.phase === 'running' ? '' : 'primary'} disabled={!isSum.value}>
          <Sparkles size={15} /> {state.phase === 'running' ? 'Stop the search' : 'Suggest routes'}
        </button>
      </form>
      {state.phase === 'running' && <progress aria-label="Search" value={state.fraction} />}
      {state.phase === 'failed' && (
        <p class="problem" role="alert">
          {sentence(state.message)}
        </p>
      )}
      {state.phase === 'done' && <Results request={state.request} result={state.result} />}
    </Panel>
  );
}

function Results({ request, result }: { request: SuggestRequest; result: Suggestions }): JSX.Element {
  if (result.routes.length === 0) return <p class="hint">No route within these limits serves any demand.</p>;
  const routes = result.routes.map(
    ({ route }): Route => ({ route: route.map(String), roundTrip: request.roundTrip === true }),
  );
  const pinAll = (): void => {
    pins.value = routes;
  };
  return (
    <>
      <ol class="suggestions">
        {result.routes.map(({ demand, cost, stopCount }, at) => (
          <li key={at}>
            <button type="button" aria-current={isShown(routes[at])} onClick={() => showRoute(routes[at])}>
              <span class="name">{titleOf(routes[at])}</span>
              <b>{formatRough(demand)}</b>
              <small>
                {counted(stopCount, 'stop')} · cost {formatRough(cost)}
              </small>
            </button>
          </li>
        ))}
      </ol>
      <p class="together">
        <span class="hint">
          Together: {formatRough(result.demand)} {result.layer}
        </span>
        <button type="button" onClick={pinAll}>
          {pins.value.length > 0 ? 'Replace pins' : 'Pin all'}
        </button>
      </p>
    </>
  );
}
