import type { JSX } from 'preact';
import { answer } from '../state/answers.ts';
import { nameOf } from '../state/dataset.ts';
import { formatNumber, formatRough } from '../wording.ts';
import { Panel } from './parts.tsx';

export function TopPairs(): JSX.Element {
  const pairs = answer.value?.pairs ?? [];
  const largest = Math.max(...pairs.map(({ value }) => Math.abs(value)));
  return (
    <Panel title="Top pairs" class="pairs">
      {pairs.length === 0 && (
        <p class="placeholder hint">
          {answer.value
            ? 'No two stops of this route have demand in this direction.'
            : 'The trips behind the number will show here.'}
        </p>
      )}
      <ol>
        {pairs.map(({ origin, destination, value }, rank) => {
          const title = `${nameOf(origin)} → ${nameOf(destination)}`;
          return (
            <li key={rank} title={`${title}: ${formatNumber(value)}`} style={{ '--share': Math.abs(value) / largest }}>
              <span class="name">{title}</span>
              <b>{formatRough(value)}</b>
            </li>
          );
        })}
      </ol>
    </Panel>
  );
}
