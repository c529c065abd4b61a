import type { ProfileStop } from '@pairway/api/types';
import { signal } from '@preact/signals';
import type { JSX } from 'preact';
import uPlot from 'uplot';
import { answer } from '../state/answers.ts';
import { nameOf } from '../state/dataset.ts';
import { themed } from '../state/theme.ts';
import { formatCompact, formatRough } from '../wording.ts';
import { axis, Chart, type ChartOptions } from './chart.tsx';
import { Panel } from './parts.tsx';

const LABEL_LENGTH_MAX = 16;
const PIXELS_PER_LETTER = 7;

const pointedVisit = signal<number | undefined>(undefined);
const labelOf = ({ stop }: ProfileStop): string => nameOf(stop);

/** It keeps its place while it is empty, so that the map does not jump under a click. */
export function LoadProfile(): JSX.Element {
  const profile = answer.value?.profile;
  if (!profile?.some(({ load }) => load !== 0)) {
    return (
      <Panel title="Load profile" class="profile">
        <p class="placeholder hint">
          {profile
            ? 'The bus would run empty.'
            : answer.value
              ? 'Only a layer of sums has a load.'
              : 'How full the bus gets along your route will show here.'}
        </p>
      </Panel>
    );
  }
  const peak = profile.find(({ load }) => load === answer.value?.peakLoad);
  const pointed = profile[pointedVisit.value ?? -1];
  const row = pointed ?? peak;
  const legend = row && (
    <p class="legend">
      <strong>{pointed ? labelOf(row) : `Peak after ${labelOf(row)}`}</strong>
      <span data-series="load">{formatRough(row.load)} on board</span>
      <span data-series="boardings">{formatRough(row.boardings)} on</span>
      <span data-series="alightings">{formatRough(row.alightings)} off</span>
    </p>
  );
  const column = (key: 'load' | 'boardings' | 'alightings'): number[] => profile.map((visit) => visit[key]);
  return (
    <Panel title="Load profile" class="profile" tools={legend}>
      <Chart
        label={`The load at each stop, with a peak of ${formatRough(peak?.load)}`}
        options={profileOptions}
        data={[[...profile.keys()], column('load'), column('boardings'), column('alightings')]}
      />
    </Panel>
  );
}

function tickLabel(visit: number): string {
  const row = answer.value?.profile?.[visit];
  const label = row ? labelOf(row) : '';
  return label.length > LABEL_LENGTH_MAX ? `${label.slice(0, LABEL_LENGTH_MAX - 1).trimEnd()}…` : label;
}

function profileOptions(): ChartOptions {
  const points = { show: false };
  const bars = (series: string, align: 1 | -1): uPlot.Series => ({
    fill: themed(series),
    width: 0,
    points,
    paths: uPlot.paths.bars?.({ align, size: [0.3, 9] }),
  });
  const load = { stroke: themed('accent'), fill: themed('accent-wash'), width: 2, points };
  return {
    padding: [8, 8, 0, 0],
    cursor: { y: false, drag: { x: false }, points },
    scales: {
      x: { time: false, range: (_, first, last) => [first - 0.6, last + 0.6] },
      y: { range: (_, low, high) => [Math.min(0, low), high * 1.05 || 1] },
    },
    axes: [
      axis({
        size: 22,
        space: ({ data: [visits] }) =>
          PIXELS_PER_LETTER * (1 + Math.max(...Array.from(visits, (visit) => tickLabel(visit).length))),
        incrs: [1, 2, 3, 4, 5, 6, 8, 10, 15, 20, 30, 50, 100, 200, 500],
        grid: { show: false },
        values: (_, visits) => visits.map(tickLabel),
      }),
      axis({ size: 44, values: (_, loads) => loads.map(formatCompact) }),
    ],
    series: [{}, { ...load, paths: uPlot.paths.stepped?.({ align: 1 }) }, bars('boardings', 1), bars('alightings', -1)],
    hooks: {
      setCursor: [
        ({ cursor }) => {
          pointedVisit.value = cursor.idx ?? undefined;
        },
      ],
    },
  };
}
