import { randomUUID } from "node:crypto";
import { EventEmitter, on } from "node:events";
import type { Bottle, NewBottle } from "../gen/index.js";

interface Slot {
  /** Counts up, so a page can go on after a bottle that has since been removed. */
  readonly position: number;
  readonly bottle: Bottle;
  readonly requestKey: string | undefined;
}

/** The bottles, in memory. A real cellar would have a database here. */
export class Rack {
  readonly #slots = new Map<string, Slot>();
  readonly #events = new EventEmitter().setMaxListeners(0);
  #count = 0;

  slots(): Slot[] {
    return [...this.#slots.values()];
  }

  find(id: string): Bottle | undefined {
    return this.#slots.get(id)?.bottle;
  }

  add(details: NewBottle, requestKey?: string): Bottle {
    const earlier = requestKey && this.slots().find((slot) => slot.requestKey === requestKey);
    if (earlier) return earlier.bottle;
    const bottle = { ...details, id: randomUUID(), addedAt: new Date() };
    this.#slots.set(bottle.id, { position: ++this.#count, bottle, requestKey });
    this.#events.emit("added", bottle);
    return bottle;
  }

  remove(id: string): boolean {
    return this.#slots.delete(id);
  }

  async *additions(signal: AbortSignal): AsyncIterable<Bottle> {
    for await (const [bottle] of on(this.#events, "added", { signal })) yield bottle;
  }
}
