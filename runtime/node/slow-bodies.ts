/** Gives up on bodies that take too long. One shared timer costs a request less than one of its own would. */
export interface Watched {
  /** Counts down, in milliseconds. */
  leftMs: number;
  expire(): void;
}

const tickMs = 250;
const watched = new Set<Watched>();
let timer: NodeJS.Timeout | undefined;

function tick(): void {
  if (watched.size === 0) {
    clearInterval(timer);
    timer = undefined;
  }
  for (const body of watched) {
    // The first tick may come at once, so it does not count.
    if ((body.leftMs -= tickMs) > -tickMs) continue;
    watched.delete(body);
    body.expire();
  }
}

export function watch(body: Watched): void {
  watched.add(body);
  timer ??= setInterval(tick, tickMs).unref();
}

export function unwatch(body: Watched): void {
  watched.delete(body);
}
