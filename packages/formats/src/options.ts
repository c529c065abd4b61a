export type DecimalMark = 'point' | 'comma';

export interface ReadOptions {
  /** Tells the user of a guess or an oddity that did not stop the reading. */
  note(message: string): void;
  /** `--encoding`: the code page of files that are not plainly Unicode. */
  encoding?: string;
  /** `--decimal`: the decimal mark of files whose own numbers leave it open. */
  decimal?: DecimalMark;
}
