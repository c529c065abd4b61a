/** A commutative, associative way to combine values. A pair or a cell that holds the identity is not stored. */
export interface Monoid {
  identity: number;
  combine(a: number, b: number): number;
  /** What to combine into an aggregate when one of its values goes from `before` to `after`. */
  difference(before: number, after: number): number;
}

/** A maximum never falls and a minimum never rises, because such layers take no `set`. */
const latest = (_: number, after: number): number => after;

export const MONOIDS = {
  sum: { identity: 0, combine: (a, b) => a + b, difference: (before, after) => after - before },
  max: { identity: Number.NEGATIVE_INFINITY, combine: Math.max, difference: latest },
  min: { identity: Number.POSITIVE_INFINITY, combine: Math.min, difference: latest },
} satisfies Record<string, Monoid>;

export type Combine = keyof typeof MONOIDS;
