/** Runs `work` now and then again after each pause, until the function that it returns is called. */
export function repeat(pauseMs: number, work: (signal: AbortSignal) => Promise<void>): () => void {
  const stop = new AbortController();
  void (async () => {
    while (!stop.signal.aborted) {
      await work(stop.signal);
      await new Promise((resume) => window.setTimeout(resume, pauseMs));
    }
  })();
  return () => stop.abort();
}
