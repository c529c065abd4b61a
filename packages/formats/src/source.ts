import { createWriteStream } from 'node:fs';
import { mkdtemp, readdir, rm, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { badInput, quote } from '@pairway/errors';
import { gunzipped, openZip } from './archives.ts';
import { type Entry, fileEntry, peek, unreadable } from './entries.ts';

/** Such as a gzipped file in a zip. */
const NESTING_MAX = 2;
const SIGNATURE_BYTES = 16;
const SIGNATURES = {
  gzip: /^1f8b/,
  zip: /^504b0304/,
  parquet: /^5041523115/,
  hdf5: /^894844460d0a1a0a/,
  pbf: /^.{8}0a094f534d486561646572/,
};

/** One file's content. `text` stands for all that has no signature. */
export interface FileSource {
  kind: 'text' | 'parquet' | 'hdf5' | 'pbf' | 'xlsx';
  entry: Entry;
  /** For readers that jump about: the content on disk, copied there if it was packed or piped. */
  localPath(): Promise<string>;
}

/** A folder, or a zip of several files. */
export interface FolderSource {
  kind: 'folder';
  name: string;
  /** By file name in lower case, whichever subfolder of an archive they lie in. */
  members: Map<string, Entry>;
}

export type Source = (FileSource | FolderSource) & { close(): Promise<void> };

/** Opens whatever a path holds, unpacks gzip and a zip of one file, and tells the kind from the content. */
export async function openSource(path: string, name = path): Promise<Source> {
  const cleanups: (() => unknown)[] = [];
  const close = async (): Promise<void> => {
    for (const cleanup of cleanups.splice(0).reverse()) await cleanup();
  };
  const copyToDisk = async (entry: Entry): Promise<string> => {
    const folder = await mkdtemp(join(tmpdir(), 'pairway-'));
    cleanups.push(() => rm(folder, { recursive: true, force: true }));
    await pipeline(entry.read(), createWriteStream(join(folder, 'content')));
    return join(folder, 'content');
  };

  async function unwrap(wrapped: Entry, depth: number): Promise<FileSource | FolderSource> {
    const [start, entry] = await peek(wrapped, SIGNATURE_BYTES);
    const hex = start.toString('hex', 0, SIGNATURE_BYTES);
    const kind =
      (Object.keys(SIGNATURES) as (keyof typeof SIGNATURES)[]).find((each) => SIGNATURES[each].test(hex)) ?? 'text';
    const localPath = async (): Promise<string> => entry.path ?? copyToDisk(entry);
    if (kind !== 'gzip' && kind !== 'zip') return { kind, entry, localPath };
    if (depth > NESTING_MAX)
      throw badInput(
        { file: name },
        `it has archives within archives more than ${NESTING_MAX} deep, which is the limit`,
      );
    if (kind === 'gzip') return unwrap(gunzipped(entry), depth + 1);

    const zipPath = await localPath();
    const { members, close: closeZip } = await openZip(zipPath, entry.name);
    cleanups.push(closeZip);
    if (members.has('xl/workbook.xml'))
      return { kind: 'xlsx', entry: await fileEntry(zipPath, entry.name), localPath: async () => zipPath };
    if (members.size === 1) return unwrap([...members.values()][0], depth + 1);
    return { kind: 'folder', name: entry.name, members: byFileName(members) };
  }

  try {
    const isFolder = (await stat(path)).isDirectory();
    return { ...(isFolder ? await listFolder(path) : await unwrap(await fileEntry(path, name), 1)), close };
  } catch (error) {
    await close();
    throw unreadable(name, error);
  }
}

/** Opens a path for the length of `read`. */
export async function withSource<Result>(path: string, read: (source: Source) => Promise<Result>): Promise<Result> {
  const source = await openSource(path);
  try {
    return await read(source);
  } finally {
    await source.close();
  }
}

async function listFolder(path: string): Promise<FolderSource> {
  const entries = (await readdir(path)).map((file): [string, Entry] => {
    const name = join(path, file);
    async function* read(): AsyncGenerator<Buffer> {
      yield* (await fileEntry(name)).read();
    }
    return [file, { name, read }];
  });
  return { kind: 'folder', name: path, members: byFileName(new Map(entries)) };
}

/** Of two files with one name, the one nearer the top wins. */
function byFileName(members: Map<string, Entry>): Map<string, Entry> {
  const deepestFirst = [...members].sort(([a], [b]) => b.split('/').length - a.split('/').length);
  return new Map(deepestFirst.map(([path, entry]) => [basename(path).toLowerCase(), entry]));
}

const TITLES = {
  parquet: 'a Parquet table',
  hdf5: 'an OMX matrix file',
  pbf: 'an OpenStreetMap extract',
  xlsx: 'an Excel workbook',
};

export const isGtfs = ({ members }: FolderSource): boolean => members.has('stops.txt');
export const isGmns = ({ members }: FolderSource): boolean => members.has('link.csv') && members.has('node.csv');

/** The entry of a text file. Anything else is refused, and named for what it is. */
export function requireText(source: Source): Entry {
  if (source.kind === 'text') return source.entry;
  if (source.kind !== 'folder')
    throw badInput({ file: source.entry.name }, `this is ${TITLES[source.kind]}, which cannot be used here`);
  const files = quote([...source.members.keys()].sort().join(', '));
  const found = isGtfs(source)
    ? 'a GTFS feed'
    : isGmns(source)
      ? 'a GMNS network'
      : `a folder or an archive that holds ${files}`;
  throw badInput({ file: source.name }, `this is ${found}, and one file is needed here`);
}

export function requireMember({ name, members }: FolderSource, fileName: string): Entry {
  const member = members.get(fileName);
  if (member === undefined) throw badInput({ file: name }, `it has no ${fileName}`);
  return member;
}
