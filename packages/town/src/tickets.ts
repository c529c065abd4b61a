import { lottery, Random } from '@pairway/arrays';
import type { PairDemand } from './demand.ts';
import type { Town } from './town.ts';

const REFUND_SHARE = 0.03;
/** Only this many of the latest sales can be refunded, so that an endless feed needs no more memory. */
const REFUNDABLE_COUNT_MAX = 1000;

/** An event with a value of 1 for a sale and −1 for a refund. */
export interface Ticket extends PairDemand {
  id: string;
}

/** Gives the next simulated ticket at each call. Feeds with different seeds share no id. */
export function ticketFeed({ demand }: Town, seed: number): () => Ticket {
  const random = new Random(seed);
  const pickPair = lottery(demand.map(({ value }) => value));
  const refundable: PairDemand[] = [];
  let serial = 0;

  const issue = ({ origin, destination }: PairDemand, value: number): Ticket => ({
    origin,
    destination,
    value,
    id: `ticket-${seed}-${++serial}`,
  });

  return () => {
    if (refundable.length > 0 && random.fraction() < REFUND_SHARE) {
      const [sold] = refundable.splice(random.below(refundable.length), 1);
      return issue(sold, -1);
    }
    const pair = demand[pickPair(random)];
    if (refundable.push(pair) > REFUNDABLE_COUNT_MAX) refundable.shift();
    return issue(pair, 1);
  };
}
