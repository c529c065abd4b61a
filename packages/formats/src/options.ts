export type DecimalMark = 'point' | 'comma';

/** Day or month first, in a date such as `2/3/2021`. */
export type DateOrder = 'dmy' | 'mdy';

export interface ReadOptions {
  /** Tells the user of a guess or an oddity that did not stop the reading. */
  note(message: string): void;
  /** `--encoding`: the code page of files that are not plainly Unicode. */
  encoding?: string;
  /** `--decimal`: the decimal mark of files whose own numbers leave it open. */
  decimal?: DecimalMark;
  /** `--map`: `role=COLUMN` for columns of demand and events that lack a usual name. */
  map?: string[];
  /** `--sheet`: a sheet of a workbook, or a matrix of an OMX file. */
  sheet?: string;
  /** `--date-order`: for files whose own dates leave it open. */
  dateOrder?: DateOrder;
  /** `--op` and `--layer`: for events that have none. */
  op?: 'add' | 'set';
  layer?: string;
}
