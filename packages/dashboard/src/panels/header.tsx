import { Moon, Sun } from 'lucide-preact';
import type { JSX } from 'preact';
import { layer } from '../state/dataset.ts';
import { eventsPerSecond, isOffline, lag, staleNotice, status } from '../state/health.ts';
import { switchTheme, theme } from '../state/theme.ts';
import { layerName } from '../state/view.ts';
import { counted, formatNumber, formatRough } from '../wording.ts';
import { Fact, IconButton } from './parts.tsx';

export function Header(): JSX.Element {
  const isDark = theme.value === 'dark';
  return (
    <header>
      <h1>
        <img src="assets/icon.svg" alt="" width={26} height={26} />
        Pairway
      </h1>
      {status.value && (
        <>
          <p class="dataset">
            {status.value.dataset} · {counted(status.value.stops, 'stop')}
          </p>
          <FeedHealth rejected={status.value.events.rejected} />
          <label class="inline">
            Layer
            <select
              value={layerName.value}
              onChange={({ currentTarget }) => {
                layerName.value = currentTarget.value;
              }}
            >
              {!layer.value && <option disabled>{layerName.value}</option>}
              {status.value.layers.map(({ name }) => (
                <option key={name}>{name}</option>
              ))}
            </select>
          </label>
        </>
      )}
      <IconButton icon={isDark ? Sun : Moon} label={isDark ? 'Light theme' : 'Dark theme'} onClick={switchTheme} />
    </header>
  );
}

function FeedHealth({ rejected }: { rejected: number }): JSX.Element {
  const state = isOffline.value ? 'Offline' : staleNotice.value ? 'Stale' : eventsPerSecond.value > 0 ? 'Live' : 'Idle';
  return (
    <section class="health" aria-label="Feed health">
      <span class="state" data-state={state}>
        {state}
      </span>
      <dl>
        <Fact label="events/s">{isOffline.value ? '–' : formatRough(eventsPerSecond.value)}</Fact>
        <Fact label="waiting">{formatNumber(lag.value)}</Fact>
        <Fact label="rejected">{formatNumber(rejected)}</Fact>
      </dl>
    </section>
  );
}
