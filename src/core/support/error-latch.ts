/** Starts to watch for an error, and returns the function that stops watching. */
export type Watch = (listener: (error: unknown) => void) => () => void;

/** Tells those who watch, now or later, of the first error that is raised. */
export class ErrorLatch {
  #raised: { error: unknown } | undefined = undefined;
  #listeners: Set<(error: unknown) => void> | undefined = undefined;

  raise(error: unknown): void {
    if (this.#raised !== undefined) return;
    this.#raised = { error };
    for (const listener of this.#listeners ?? []) listener(error);
  }

  watch(listener: (error: unknown) => void): () => void {
    const listeners = (this.#listeners ??= new Set()).add(listener);
    if (this.#raised !== undefined) listener(this.#raised.error);
    return () => listeners.delete(listener);
  }
}
