import { formatBytes, formatCount } from '@pairway/errors';
import { type BuildOptions, type BuildSummary, build, type InputFiles, readInputs } from '@pairway/preprocessor';
import type { OutputFlags, StoreFlags } from '../flags.ts';
import { warnOfRisks, withStore } from '../resources.ts';
import { note, printResult, progress, table } from '../terminal.ts';
import { counted, describeLayer } from '../wording.ts';

const IDS_SHOWN = 5;

export async function run(flags: InputFiles & BuildOptions & StoreFlags & OutputFlags): Promise<void> {
  const reporter = { note, progress };
  const summary = await withStore(flags, async (store) => {
    await warnOfRisks(store, note);
    return build(store, await readInputs(flags, reporter), flags, reporter);
  });
  await printResult(flags, summary, describe);
}

function describe(summary: BuildSummary): string {
  const { demand, removedStops } = summary;
  const removedIds = [...removedStops.ids.slice(0, IDS_SHOWN), ...(removedStops.ids.length > IDS_SHOWN ? ['…'] : [])];
  return table([
    [summary.rebuilt ? 'Rebuilt' : 'Built', `dataset ${summary.dataset} in ${summary.seconds.toFixed(1)} s`],
    [
      'Network',
      `${counted(summary.nodes, 'node')}, ${counted(summary.links, 'link')}, ${counted(summary.stops, 'stop')}`,
    ],
    [
      'Path base',
      `${summary.method}: ${counted(summary.basePaths, 'base path')}, ${counted(summary.rows, 'row')} of aggregates`,
    ],
    demand.rows > 0 && [
      'Demand',
      `${counted(demand.rows, 'row')} read${demand.blankRows > 0 ? `, ${formatCount(demand.blankRows)} of them blank` : ''}`,
    ],
    demand.roundedRows > 0 && [
      'Rounding',
      `changed ${counted(demand.roundedRows, 'row')}, and their total by ${demand.roundingChange}; --config can keep more decimals`,
    ],
    ...summary.layers.map(describeLayer),
    removedStops.pairs > 0 && [
      'Removed stops',
      `${removedIds.join(', ')}: their demand, ${counted(removedStops.pairs, 'pair')}, is kept and exported, and no route serves it`,
    ],
    ['Index', `${counted(summary.cells, 'cell')}; an event changes about ${formatCount(summary.cellsPerEvent)}`],
    [
      'Memory',
      `about ${formatBytes(summary.storeBytes)} in the store; ${formatBytes(summary.peakMemoryBytes)} at the peak of this build`,
    ],
  ]);
}
