import { chunksOf } from '@pairway/arrays';
import { PairwayError } from '@pairway/errors';
import {
  type CellWrite,
  type IndexShape,
  type IndexStore,
  shardOfTile,
  TILE_CELLS,
  type TileContents,
  tileOf,
} from '../store.ts';
import type { Connection } from './connection.ts';
import { CURSOR, type Keys } from './keys.ts';

const FIELD_NAMES = Array.from({ length: TILE_CELLS }, (_, field) => String(field));
/** Longer reads are several scripts sent together, so that none holds Redis for long. */
const CELLS_PER_READ = 4000;

/** A hash for each tile, with a field for each cell: small enough for Redis to keep as a compact listpack. */
export class RedisIndex implements IndexStore {
  readonly #connection: Connection;
  readonly #shape: IndexShape;
  readonly #pattern: string;
  readonly #prefixes: string[];

  constructor(connection: Connection, keys: Keys, shape: IndexShape) {
    this.#connection = connection;
    this.#shape = shape;
    this.#pattern = keys.indexPattern(shape.space);
    this.#prefixes = keys.shardPrefixes(shape.space, shape.shardCount);
  }

  readCursors(): Promise<(string | undefined)[]> {
    return Promise.all(
      this.#prefixes.map(
        async (_, shard) => (await this.#connection.run((client) => client.get(this.#cursorKey(shard)))) ?? undefined,
      ),
    );
  }

  async write(shard: number, { expectedCursor = '', cursor, operation, cells, values }: CellWrite): Promise<boolean> {
    const keys = [this.#cursorKey(shard)];
    const list: (string | number)[] = [];
    for (let at = 0; at < cells.length; ) {
      const tile = tileOf(cells[at]);
      const countAt = list.push(0) - 1;
      for (; at < cells.length && tileOf(cells[at]) === tile; at++) {
        list.push(FIELD_NAMES[cells[at] - tile * TILE_CELLS], String(values[at]));
      }
      list[countAt] = (list.length - countAt - 1) / 2;
      keys.push(this.#prefixes[shard] + tile);
    }
    return (
      (await this.#connection.script('writeCells', keys, [expectedCursor, cursor, operation, JSON.stringify(list)])) ===
      1
    );
  }

  async read(cells: readonly number[], cursors?: Set<string>): Promise<number[] | undefined> {
    const byShard: number[][] = this.#prefixes.map(() => []);
    for (let at = 0; at < cells.length; at++) byShard[shardOfTile(this.#shape, tileOf(cells[at]))].push(at);
    const values = cells.map(() => Number.NaN);
    const readSome = async (shard: number, places: number[]): Promise<boolean> => {
      const keys = [this.#cursorKey(shard), ...places.map((at) => this.#prefixes[shard] + tileOf(cells[at]))];
      const fields = JSON.stringify(places.map((at) => FIELD_NAMES[cells[at] % TILE_CELLS]));
      const reply = await this.#connection.script<string | null>('readCells', keys, [fields]);
      if (reply === null) return false;
      const texts = JSON.parse(reply) as (string | false)[];
      const cursor = texts.pop() as string;
      cursors?.add(cursor);
      for (const [index, text] of texts.entries()) {
        if (text !== false) values[places[index]] = parseCell(text);
      }
      return true;
    };
    const reads = byShard.flatMap((places, shard) =>
      Array.from(chunksOf(places, CELLS_PER_READ), (some) => readSome(shard, some)),
    );
    return (await Promise.all(reads)).every(Boolean) ? values : undefined;
  }

  async readTiles(shard: number, tiles: number[]): Promise<TileContents> {
    const keys = [this.#cursorKey(shard), ...tiles.map((tile) => this.#prefixes[shard] + tile)];
    const [cursor, ...texts] = await this.#connection.script<[string | null, ...string[]]>('readTiles', keys);
    const contents: TileContents = { cursor: cursor ?? undefined, cells: [], values: [] };
    for (const [index, text] of texts.entries()) {
      const words = text.split(' ');
      for (let at = 0; at + 1 < words.length; at += 2) {
        contents.cells.push(tiles[index] * TILE_CELLS + Number(words[at]));
        contents.values.push(Number(words[at + 1]));
      }
    }
    return contents;
  }

  async *listTiles(): AsyncIterable<number[]> {
    for await (const keys of this.#connection.scanKeys(this.#pattern)) {
      yield keys.map((key) => Number(key.slice(key.indexOf('}') + 1))).filter(Number.isInteger);
    }
  }

  async retire(): Promise<void> {
    await Promise.all(
      this.#prefixes.map((_, shard) => this.#connection.run((client) => client.del(this.#cursorKey(shard)))),
    );
  }

  #cursorKey(shard: number): string {
    return this.#prefixes[shard] + CURSOR;
  }
}

function parseCell(text: string): number {
  const value = Number(text);
  if (Number.isInteger(value)) return value;
  throw new PairwayError('unavailable', 'the index is damaged; run `pairway verify --repair`');
}
