import { setImmediate as nextTurn } from 'node:timers/promises';
import {
  type CellOperation,
  type CellWrite,
  type IndexStore,
  TILE_CELLS,
  type TileContents,
  tileOf,
} from '../store.ts';
import { type Environment, keysUnder } from './environment.ts';
import { decodeTile, encodeTile, readCell } from './tile-codec.ts';

const TILE_NUMBER_BYTES = 6;
const TILES_PER_PAGE = 10_000;

const OPERATIONS: Record<CellOperation, (stored: number, value: number) => number> = {
  put: (_, value) => value,
  sum: (stored, value) => stored + value || Number.NaN,
  max: Math.max,
  min: Math.min,
};

/** One shard, with a record for each tile. */
export class EmbeddedIndex implements IndexStore {
  readonly #environment: Environment;
  readonly #cursorKey: Buffer;
  readonly #tilePrefix: string;
  readonly #tileKey: Buffer;
  readonly #tile = new Float64Array(TILE_CELLS);

  constructor(environment: Environment, prefix: string) {
    this.#environment = environment;
    this.#cursorKey = Buffer.from(`${prefix}cursor`);
    this.#tilePrefix = `${prefix}t/`;
    this.#tileKey = Buffer.concat([Buffer.from(this.#tilePrefix), Buffer.alloc(TILE_NUMBER_BYTES)]);
  }

  async readCursors(): Promise<(string | undefined)[]> {
    return [this.#environment.latest()?.get(this.#cursorKey)?.toString()];
  }

  async write(_: number, { expectedCursor, cursor, operation, cells, values }: CellWrite): Promise<boolean> {
    // Writes block the thread, so queries get a turn between them.
    await nextTurn();
    const [tile, apply] = [this.#tile, OPERATIONS[operation]];
    return this.#environment.write((database) => {
      if (database.get(this.#cursorKey)?.toString() !== expectedCursor) return false;
      for (let at = 0; at < cells.length; ) {
        const number = tileOf(cells[at]);
        const key = this.#keyOf(number);
        decodeTile(database.getBinaryFast(key), tile);
        for (; at < cells.length && tileOf(cells[at]) === number; at++) {
          const field = cells[at] - number * TILE_CELLS;
          tile[field] = Number.isNaN(tile[field]) ? values[at] : apply(tile[field], values[at]);
        }
        const encoded = encodeTile(tile);
        if (encoded) database.putSync(key, encoded);
        else database.removeSync(key);
      }
      database.putSync(this.#cursorKey, Buffer.from(cursor));
      return true;
    });
  }

  async read(cells: readonly number[], cursors?: Set<string>): Promise<number[] | undefined> {
    const database = this.#environment.latest();
    const cursor = database?.getBinaryFast(this.#cursorKey);
    if (!database || !cursor) return undefined;
    cursors?.add(cursor.toString('utf8', 0, cursor.length));
    return cells.map((cell) => {
      const number = tileOf(cell);
      const tile = database.getBinaryFast(this.#keyOf(number));
      return tile ? readCell(tile, cell - number * TILE_CELLS) : Number.NaN;
    });
  }

  async readTiles(_: number, tiles: number[]): Promise<TileContents> {
    const database = this.#environment.latest();
    const contents: TileContents = { cursor: database?.get(this.#cursorKey)?.toString(), cells: [], values: [] };
    for (const number of tiles) {
      decodeTile(database?.getBinaryFast(this.#keyOf(number)), this.#tile);
      for (let field = 0; field < TILE_CELLS; field++) {
        if (Number.isNaN(this.#tile[field])) continue;
        contents.cells.push(number * TILE_CELLS + field);
        contents.values.push(this.#tile[field]);
      }
    }
    return contents;
  }

  async *listTiles(): AsyncIterable<number[]> {
    for (let keys: Buffer[] = []; ; ) {
      const range = { ...keysUnder(this.#tilePrefix, keys.at(-1)), limit: TILES_PER_PAGE };
      keys = [...(this.#environment.latest()?.getKeys(range) ?? [])];
      if (keys.length === 0) return;
      yield keys.map((key) => key.readUIntBE(key.length - TILE_NUMBER_BYTES, TILE_NUMBER_BYTES));
    }
  }

  async retire(): Promise<void> {
    this.#environment.write((database) => database.removeSync(this.#cursorKey));
  }

  #keyOf(tile: number): Buffer {
    this.#tileKey.writeUIntBE(tile, this.#tileKey.length - TILE_NUMBER_BYTES, TILE_NUMBER_BYTES);
    return this.#tileKey;
  }
}
