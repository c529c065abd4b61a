import type { Table } from '../store.ts';

/**
 * The names of a dataset's keys. Braces choose a key's cluster slot: the ledger has one slot, so that a commit is
 * atomic, and each index shard has its own. Dataset names and spaces hold no colon, brace or wildcard.
 */
export class Keys {
  readonly root: string;
  readonly #dataset: string;
  readonly #ledger: string;
  readonly #index: string;

  constructor(dataset: string) {
    this.#dataset = dataset;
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

  /** Matches every key that lies in one of the dataset's spaces, and some that `spaceOf` then tells apart. */
  get spacesPattern(): string {
    return `pw:*${this.#dataset}*:*:*`;
  }

  /** Undefined for a key that is not the dataset's. */
  spaceOf(key: string): string | undefined {
    return key.startsWith(`${this.#ledger}:`) || key.startsWith(`${this.#index}:`) ? key.split(':', 3)[2] : undefined;
  }
}
