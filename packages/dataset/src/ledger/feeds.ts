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

export async function readFeed(reader: Store | Transaction, space: string, name: string): Promise<Feed | undefined> {
  const text = (await reader.read(feedTable(space), [name]))?.[0];
  return text === undefined ? undefined : parseFeed(text);
}

export function writeFeed(transaction: Transaction, space: string, name: string, feed: Feed): void {
  transaction.write(feedTable(space), [name, JSON.stringify(feed)]);
}

export async function listFeeds(store: Store, space: string): Promise<Map<string, Feed>> {
  const feeds = new Map<string, Feed>();
  for await (const page of store.scan(feedTable(space)))
    for (const [name, text] of page) feeds.set(name, parseFeed(text));
  return feeds;
}
