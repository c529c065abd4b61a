/** One of a card's taps, as the ledger keeps it. */
export type Tap = [timeMs: number, stop: number, isEntry: boolean, arrivalMs: number];

/** A trip that a tap makes, or with the sign -1 one that it shows to have been paired wrongly. */
export interface TripChange {
  entry: Tap;
  exit: Tap;
  sign: 1 | -1;
}

/** Bounds the field that each of a card's taps rewrites. */
const TAPS_PER_CARD_MAX = 200;

function isTrip(entry: Tap | undefined, exit: Tap | undefined, limitMs: number): boolean {
  if (!entry || !exit) return false;
  const [[entryMs, , isEntry], [exitMs, , isAnotherEntry]] = [entry, exit];
  return isEntry && !isAnotherEntry && exitMs - entryMs <= limitMs;
}

/**
 * Puts a tap among a card's others, which are in order of time. A trip is an entry and an exit that are neighbours
 * there, so the trips come out the same in whatever order the taps arrive.
 */
export function addTap(taps: readonly Tap[], tap: Tap, limitMs: number): { taps: Tap[]; changes: TripChange[] } {
  const at = taps.findLastIndex(([timeMs]) => timeMs <= tap[0]) + 1;
  const [before, after] = [taps[at - 1], taps[at]];
  const candidates: TripChange[] = [
    { entry: before, exit: after, sign: -1 },
    { entry: before, exit: tap, sign: 1 },
    { entry: tap, exit: after, sign: 1 },
  ];
  const all = taps.toSpliced(at, 0, tap);
  // The tap that is farthest from the new one is the least likely to be needed again.
  const farthest = at < all.length / 2 ? all[all.length - 1] : all[0];
  return {
    taps: all.length > TAPS_PER_CARD_MAX ? forgetTaps(all, (each) => each === farthest, limitMs) : all,
    changes: candidates.filter(({ entry, exit }) => isTrip(entry, exit, limitMs)),
  };
}

/** The two taps of a trip go together, so that neither can be paired again. */
export function forgetTaps(taps: readonly Tap[], isDue: (tap: Tap) => boolean, limitMs: number): Tap[] {
  return taps.filter((tap, at) => {
    const [before, after] = [taps[at - 1], taps[at + 1]];
    const partner = isTrip(before, tap, limitMs) ? before : isTrip(tap, after, limitMs) ? after : tap;
    return !isDue(tap) && !isDue(partner);
  });
}
