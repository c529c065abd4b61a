import type { CellValues, Expansion } from '@pairway/aggregates';
import { type Layer, MONOIDS } from '@pairway/demand';
import type { Store } from '@pairway/store';
import type { Generation } from '../generation.ts';
import { type Intent, LayerValues, readIntents } from '../ledger/log.ts';
import type { LogPosition } from '../root.ts';
import { formatCursor } from './cursor.ts';

/** Larger merges write fewer cells an event, and take more memory and longer to show in answers. */
export const MERGE_CHANGES_MAX = 500_000;

/** With a second write on its way, the store never waits for the next to be worked out. */
const WRITES_IN_FLIGHT = 2;

/** Combines what an intent adds to each pair into `net`. */
export function addDifferences(net: LayerValues, layers: readonly Layer[], intent: Intent): void {
  const monoids = new Map(layers.map(({ number, combine }) => [number, MONOIDS[combine]]));
  intent.forEachChange((layer, pair, before, after) => {
    const monoid = monoids.get(layer);
    if (!monoid) return;
    const values = net.of(layer);
    values.set(pair, monoid.combine(values.get(pair) ?? monoid.identity, monoid.difference(before, after)));
  });
}

interface Chunk extends CellValues {
  layer: Layer;
}

/** What the index must take in to go from one position to another, or from nothing to a snapshot. */
export class Merge {
  readonly #store: Store;
  readonly #generation: Generation;
  readonly #from: LogPosition | undefined;
  readonly #to: LogPosition;
  readonly #expansions: [Layer, Expansion][];
  #bandsDone = 0;

  /** It ends at `to`, or, unless `isExact`, sooner if it is large by then. */
  static async read(
    store: Store,
    generation: Generation,
    space: string,
    from: LogPosition,
    to: LogPosition,
    isExact: boolean,
  ): Promise<Merge> {
    const net = new LayerValues();
    let end = from;
    for await (const intent of readIntents(store, space, from, to)) {
      addDifferences(net, generation.settings.layers, intent);
      end = intent.position;
      if (!isExact && end.changes - from.changes >= MERGE_CHANGES_MAX) break;
    }
    return new Merge(store, generation, from, end, net);
  }

  constructor(
    store: Store,
    generation: Generation,
    from: LogPosition | undefined,
    to: LogPosition,
    values: LayerValues,
  ) {
    this.#store = store;
    this.#generation = generation;
    this.#from = from;
    this.#to = to;
    this.#expansions = generation.settings.layers
      .filter(({ number }) => values.has(number))
      .map((layer) => [layer, generation.expander.expand(values.of(layer.number), MONOIDS[layer.combine])]);
  }

  get fractionDone(): number {
    const bandCount = this.#expansions.reduce((sum, [, { bands }]) => sum + bands.length, 0);
    return Math.min(1, this.#bandsDone / bandCount || 0);
  }

  /**
   * Writes one shard's part, from `nextCell` on. Returns false if the cursor was not as expected, which means that
   * another writer has moved it or the shard has lost writes.
   */
  async writeShard(
    shard: number,
    cursor: string | undefined,
    nextCell: number,
    onWritten: (cellCount: number) => void,
  ): Promise<boolean> {
    const writes: Promise<boolean>[] = [];
    let expectedCursor = cursor;
    const send = ({ layer, cells, values }: Chunk, isLast: boolean): void => {
      const merge = { to: this.#to, nextCell: cells[cells.length - 1] + 1 };
      const next = formatCursor(isLast ? { at: this.#to } : { at: this.#from, merge });
      const operation = this.#from ? layer.combine : 'put';
      const write = this.#generation.index.write(shard, { expectedCursor, cursor: next, operation, cells, values });
      // The write is awaited later, unless an earlier one fails first.
      write.then((isWritten) => isWritten && onWritten(cells.length)).catch(() => {});
      writes.push(write);
      expectedCursor = next;
    };

    let held: Chunk | undefined;
    for (const chunk of this.#chunks(shard, nextCell)) {
      if (held) send(held, false);
      held = chunk;
      if (writes.length === WRITES_IN_FLIGHT && !(await writes.shift())) return false;
    }
    const nothing = new Float64Array();
    send(held ?? { layer: this.#generation.settings.layers[0], cells: nothing, values: nothing }, true);
    return (await Promise.all(writes)).every(Boolean);
  }

  /** The shard's cells in ascending order, which is what lets a cursor say where to go on. */
  *#chunks(shard: number, nextCell: number): Generator<Chunk> {
    const { cellsPerWrite } = this.#store.limits;
    const [cells, values] = [new Float64Array(cellsPerWrite), new Float64Array(cellsPerWrite)];
    const { cellsPerBand } = this.#generation.layout;
    for (const [layer, expansion] of this.#expansions) {
      const firstCell = this.#generation.firstCellOf(layer);
      let count = 0;
      for (const band of expansion.bands) {
        if (this.#generation.shardOfBand(layer, band) !== shard) continue;
        this.#bandsDone++;
        if (firstCell + (band + 1) * cellsPerBand <= nextCell) continue;
        const ofBand = expansion.cellsOf(band);
        for (let at = 0; at < ofBand.cells.length; at++) {
          if (firstCell + ofBand.cells[at] < nextCell) continue;
          cells[count] = firstCell + ofBand.cells[at];
          values[count++] = ofBand.values[at];
          if (count < cellsPerWrite) continue;
          yield { layer, cells: cells.slice(), values: values.slice() };
          count = 0;
        }
      }
      if (count > 0) yield { layer, cells: cells.slice(0, count), values: values.slice(0, count) };
    }
  }
}
