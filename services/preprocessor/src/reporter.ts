/** How a long job tells its user what it is doing. */
export interface Reporter {
  /** `fraction` is left out at the start of a stage, and where it is not known. */
  progress(stage: string, fraction?: number): void;
  note(message: string): void;
}
