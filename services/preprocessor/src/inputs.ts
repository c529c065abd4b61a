import { readFile, stat } from 'node:fs/promises';
import { type Config, parseConfig } from '@pairway/demand';
import { badInput, messageOf, quote } from '@pairway/errors';
import { type DemandRow, type ReadOptions, readDemand, readNetwork, readNodes, readStops } from '@pairway/formats';
import type { NetworkDraft, PlacedStopDraft, StopDraft } from '@pairway/network';
import { snapStops } from '@pairway/snapping';
import type { Reporter } from './reporter.ts';

const CONFIG_BYTES_MAX = 1024 * 1024;
const SNAP_DISTANCE_MAX = 250;

export interface NetworkFiles extends Omit<ReadOptions, 'note'> {
  network: string;
  nodes?: string;
  undirected?: boolean;
  cost?: string;
}

export interface InputFiles extends NetworkFiles {
  stops?: string;
  demand?: string[];
  config?: string;
}

export interface DemandSource {
  file: string;
  rows: AsyncIterable<DemandRow[]> | Iterable<DemandRow[]>;
}

/** What a build is made from, whether it was read or generated. */
export interface Inputs {
  draft: NetworkDraft;
  stops: PlacedStopDraft[];
  demand: DemandSource[];
  config: Config;
}

export async function readNetworkFiles(
  files: NetworkFiles,
  { progress, note }: Reporter,
): Promise<{ draft: NetworkDraft; stops?: StopDraft[] }> {
  progress('Reading the network');
  const read = await readNetwork(files.network, { ...files, note });
  if (files.nodes) await readNodes(files.nodes, read.draft, { ...files, note });
  return read;
}

export async function readInputs(files: InputFiles, reporter: Reporter): Promise<Inputs> {
  const options = { ...files, note: reporter.note };
  const config = files.config ? await readConfig(files.config) : {};
  const { draft, stops: ownStops } = await readNetworkFiles(files, reporter);
  const everyNode = (): StopDraft[] =>
    draft.nodeIds.map((id) => ({ id, place: { node: id }, source: { file: files.network } }));
  const stops = files.stops ? await readStops(files.stops, options) : (ownStops ?? everyNode());
  const { placed, snaps } = snapStops(draft, stops, { distanceMax: SNAP_DISTANCE_MAX });
  const stranded = snaps.find(({ to }) => !to)?.stop;
  if (stranded)
    throw badInput(
      stranded.source,
      `stop ${quote(stranded.id)} is more than ${SNAP_DISTANCE_MAX} metres from any usable road`,
    );
  return {
    draft,
    stops: placed,
    config,
    demand: (files.demand ?? []).map((file) => ({ file, rows: readDemand(file, options) })),
  };
}

async function readConfig(file: string): Promise<Config> {
  let json: unknown;
  try {
    if ((await stat(file)).size > CONFIG_BYTES_MAX) throw new Error('it is larger than 1 MiB');
    const bytes = await readFile(file);
    const encoding = bytes[0] === 0xff ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : 'utf-8';
    json = JSON.parse(new TextDecoder(encoding, { fatal: true }).decode(bytes));
  } catch (error) {
    throw badInput({ file }, `cannot be read as a JSON config: ${messageOf(error)}`);
  }
  return parseConfig(json, { file });
}
