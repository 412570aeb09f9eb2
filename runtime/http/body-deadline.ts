const tickMs = 250;
/** In no order. Most bodies join and leave within one turn, which a `Set` makes costly. */
const watched: BodyDeadline[] = [];
let timer: ReturnType<typeof setInterval> | undefined;

/** Gives up on a body that takes too long. One shared timer costs a request less than one of its own would. */
export class BodyDeadline {
  readonly #expire: () => void;
  #leftMs: number;
  /** Its place in `watched`, or -1. */
  #index: number;

  constructor(ms: number, expire: () => void) {
    this.#expire = expire;
    // The first tick may come at once, so it does not count.
    this.#leftMs = ms + tickMs;
    this.#index = watched.push(this) - 1;
    if (timer !== undefined) return;
    timer = setInterval(() => BodyDeadline.#tick(), tickMs);
    (timer as { unref?(): void }).unref?.();
  }

  static #tick(): void {
    if (watched.length === 0) {
      clearInterval(timer);
      timer = undefined;
    }
    for (const deadline of [...watched]) {
      if (deadline.#index < 0 || (deadline.#leftMs -= tickMs) > 0) continue;
      deadline.clear();
      deadline.#expire();
    }
  }

  clear(): void {
    const last = this.#index < 0 ? undefined : watched.pop();
    if (last && last !== this) watched[(last.#index = this.#index)] = last;
    this.#index = -1;
  }
}
