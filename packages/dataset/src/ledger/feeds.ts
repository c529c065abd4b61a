import type { Store, Table } from '@pairway/store';
import { z } from 'zod';
import type { Transaction } from '../transaction.ts';

const feedSchema = z.object({
  /** Of the next event that the feed owes. */
  position: z.int(),
  /** Events known to be waiting beyond it. */
  lag: z.int(),
  updatedAt: z.string(),
  /** Whatever else the feed's reader must keep in step with its position. */
  memo: z.unknown().optional(),
});

export type Feed = z.infer<typeof feedSchema>;

export const feedTable = (space: string): Table => ({ space, name: 'feeds' });

const parseFeed = (text: string): Feed => feedSchema.parse(JSON.parse(text));

/** Those of the named feeds that have a position. */
export async function readFeeds(
  reader: Store | Transaction,
  space: string,
  names: string[],
): Promise<Map<string, Feed>> {
  const texts = (await reader.read(feedTable(space), names)) ?? [];
  return new Map(texts.flatMap((text, at) => (text === undefined ? [] : [[names[at], parseFeed(text)]])));
}

export function writeFeeds(transaction: Transaction, space: string, feeds: [name: string, Feed][]): void {
  transaction.write(
    feedTable(space),
    feeds.flatMap(([name, feed]) => [name, JSON.stringify(feed)]),
  );
}

export async function listFeeds(store: Store, space: string): Promise<Map<string, Feed>> {
  const feeds = new Map<string, Feed>();
  for await (const page of store.scan(feedTable(space)))
    for (const [name, text] of page) feeds.set(name, parseFeed(text));
  return feeds;
}
