/** Tracks a server's shutdown, and the work that it has to wait for. */
export class Lifecycle {
  /** Shutdown has been asked for: readiness fails, and connections close after their answer. */
  draining = false;
  /** Handlers and middleware that have yet to settle, whether or not their caller still waits. */
  running = 0;
  #closed = false;
  readonly #listeners = new Set<() => void>();
  readonly #giveUpListeners = new Set<() => void>();

  /** Calls the listener when open streams should end. Gives the way to stop listening. */
  onClose(listener: () => void): () => void {
    if (this.#closed) queueMicrotask(listener);
    else this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  /** Calls the listener when shutdown stops waiting for the calls that still run. Gives the way to stop listening. */
  onGiveUp(listener: () => void): () => void {
    this.#giveUpListeners.add(listener);
    return () => this.#giveUpListeners.delete(listener);
  }

  giveUp(): void {
    for (const listener of [...this.#giveUpListeners]) listener();
  }

  close(): void {
    this.draining = this.#closed = true;
    for (const listener of [...this.#listeners]) listener();
    this.#listeners.clear();
  }
}
