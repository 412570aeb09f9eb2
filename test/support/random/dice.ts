import fc from "fast-check";

/** Seeded choices, for what is easier to build step by step than from combinators. */
export class Dice {
  #state: number;

  constructor(seed: number) {
    this.#state = seed;
  }

  /** An integer from 0 up to, but not including, the limit. */
  below(limit: number): number {
    this.#state = (this.#state + 0x9e3779b9) | 0;
    let bits = Math.imul(this.#state ^ (this.#state >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return ((bits ^ (bits >>> 16)) >>> 0) % limit;
  }

  oneIn(odds: number): boolean {
    return this.below(odds) === 0;
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)] as T;
  }

  /** From `min` to `max` different items. */
  some<T>(items: readonly T[], min: number, max: number): T[] {
    const left = [...items];
    return this.list(min, max, () => left.splice(this.below(left.length), 1)).flat();
  }

  list<T>(min: number, max: number, make: (index: number) => T): T[] {
    return Array.from({ length: min + this.below(max - min + 1) }, (_, index) => make(index));
  }

  from<T>(arbitrary: fc.Arbitrary<T>): T {
    return fc.sample(arbitrary, { seed: this.below(2 ** 31), numRuns: 1 })[0] as T;
  }
}

export function rolled<T>(make: (dice: Dice) => T): fc.Arbitrary<T> {
  return fc.noShrink(fc.noBias(fc.integer())).map((seed) => make(new Dice(seed)));
}

/** fast-check's parameters. `GOATS_SEED` picks other cases, and `GOATS_RUNS` multiplies their number. */
export function runs(count: number): { seed: number; numRuns: number } {
  const { GOATS_SEED = "1", GOATS_RUNS = "1" } = process.env;
  return { seed: Number(GOATS_SEED), numRuns: Math.ceil(count * Number(GOATS_RUNS)) };
}
