interface Lane {
  running: number;
  lastEntry: number;
  readonly waiting: Set<() => void>;
}

const triesPerEndpoint = 10;
const patienceMs = 1000;

/** Bounds the tries that run for each endpoint, so that a slow one cannot take all of a worker's room. */
export class Lanes {
  readonly #lanes = new Map<string, Lane>();

  /** Gives false where the endpoint stays busy. After true, call `leave`. */
  enter(endpoint: string): Promise<boolean> {
    const lane = this.#lanes.get(endpoint) ?? { running: 0, lastEntry: 0, waiting: new Set() };
    this.#lanes.set(endpoint, lane);
    return new Promise((resolve) => {
      const admit = (): void => {
        lane.running++;
        lane.lastEntry = performance.now();
        resolve(true);
      };
      if (lane.running < triesPerEndpoint) {
        admit();
        return;
      }
      const waiter = (): void => {
        clearTimeout(timer);
        admit();
      };
      // A lane that has not moved for a while is not waited for at all.
      const waitMs = Math.max(lane.lastEntry + patienceMs - performance.now(), 0);
      const timer = setTimeout(() => resolve(!lane.waiting.delete(waiter)), waitMs);
      lane.waiting.add(waiter);
    });
  }

  leave(endpoint: string): void {
    const lane = this.#lanes.get(endpoint) as Lane;
    const [next] = lane.waiting;
    lane.running--;
    if (next && lane.waiting.delete(next)) next();
    else if (lane.running === 0) this.#lanes.delete(endpoint);
  }
}
