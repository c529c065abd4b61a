const STOP_SPAN = 2 ** 22;

/** One number for an ordered pair of stops. Pairs sort by origin. */
export function pairOf(origin: number, destination: number): number {
  return origin * STOP_SPAN + destination;
}

export function originOf(pair: number): number {
  return Math.floor(pair / STOP_SPAN);
}

export function destinationOf(pair: number): number {
  return pair & (STOP_SPAN - 1);
}
