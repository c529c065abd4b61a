import type { Table } from '../store.ts';

/**
 * The names of a dataset's keys. Braces choose a key's cluster slot: the ledger has one slot, so that a commit is
 * atomic, and each index shard has its own. Dataset names and spaces hold no colon, brace or wildcard.
 */
export class Keys {
  readonly root: string;
  readonly #ledger: string;
  readonly #index: string;

  constructor(dataset: string) {
    this.#ledger = `pw:{${dataset}}`;
    this.#index = `pw:${dataset}`;
    this.root = `${this.#ledger}:root`;
  }

  receipt(writer: string): string {
    return `${this.#ledger}:receipt-${writer}`;
  }

  lease(name: string): string {
    return `${this.#ledger}:lease-${name}`;
  }

  table({ space, name }: Table): string {
    return `${this.#ledger}:${space}:${name}`;
  }

  /** A tile's key is this and its number; the cursor's is this and `cursor`. */
  shardPrefix(space: string, tag: string): string {
    return `${this.#index}:${space}:{${tag}}`;
  }

  indexPattern(space: string): string {
    return `${this.#index}:${space}:*`;
  }

  /** Together they match every key that lies in a space. */
  get spacePatterns(): string[] {
    return [`${this.#ledger}:*:*`, `${this.#index}:*:*`];
  }
}

export function spaceOfKey(key: string): string {
  return key.split(':', 3)[2];
}
