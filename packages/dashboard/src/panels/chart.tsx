import type { JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import uPlot from 'uplot';
import { theme, themed } from '../state/theme.ts';

export type ChartOptions = Omit<uPlot.Options, 'width' | 'height'>;

interface ChartProps {
  label: string;
  /** Called again when the theme changes. */
  options(): ChartOptions;
  data: uPlot.AlignedData;
}

export function axis(own: uPlot.Axis): uPlot.Axis {
  const grid = { stroke: themed('line'), width: 1 };
  return { stroke: themed('muted'), font: `11px ${themed('font')}`, grid, ticks: { show: false }, gap: 2, ...own };
}

/** A chart that fills its box. */
export function Chart({ label, options, data }: ChartProps): JSX.Element {
  const box = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot>();
  useEffect(() => {
    const element = box.current as HTMLDivElement;
    const size = () => ({ width: element.clientWidth, height: element.clientHeight });
    const made = new uPlot({ legend: { show: false }, ...options(), ...size() }, data, element);
    const observer = new ResizeObserver(() => made.setSize(size()));
    observer.observe(element);
    plot.current = made;
    return () => {
      observer.disconnect();
      made.destroy();
    };
  }, [theme.value]);
  useEffect(() => plot.current?.setData(data), [data]);
  return <div class="chart" role="img" aria-label={label} ref={box} />;
}
