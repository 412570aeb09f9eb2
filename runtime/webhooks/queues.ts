import { within } from "../async.js";
import { refuseUnknown } from "../options.js";

/** One try that is still to be made. It is stored, so a change to it needs a new `format`. It has no URL or secret. */
export interface Delivery {
  readonly format: 1;
  readonly id: string;
  readonly type: string;
  readonly endpoint: string;
  /** The JSON that is signed and sent. */
  readonly body: string;
  /** From 1. */
  readonly attempt: number;
  /** How often this try was put back because its endpoint was busy. */
  readonly deferrals?: number;
}

export interface Claim {
  readonly delivery: Delivery;
  /** Removes it from the queue. Without that, a durable queue gives it out again when its lease ends. */
  readonly done: () => Promise<unknown>;
}

export interface Queue {
  /** Creates what a durable queue needs in its database, unless that is done. */
  prepare?(): Promise<unknown>;
  /** `isNew` is false for a delivery that is only put back. */
  add(
    delivery: Delivery,
    options: { delayMs: number; isNew: boolean; transaction?: Transaction | undefined },
  ): Promise<void>;
  /** Claims up to so many deliveries that are due. */
  take(count: number): Promise<Claim[]>;
  /** Empties a queue that does not outlive its process, and gives what it held. */
  drop?(): Delivery[];
}

declare const opaque: unique symbol;

/** Made by `pgBossQueue` or `memoryQueue`. */
export interface WebhookQueue {
  readonly [opaque]: true;
}

const sealed = (queue: Queue): WebhookQueue => queue as never;

type RunSql = (text: string, values: never) => Promise<unknown>;

/** A client of `pg` or a transaction of PGlite, or one of pg-boss's own adapters. */
export type Transaction = { readonly query: RunSql } | { readonly executeSql: RunSql };

const mostDeliveries = 10_000;
const mostCharacters = 64 * 2 ** 20;

/** A queue for development. What it holds is lost with the process, and it takes 10,000 deliveries or 64 MiB. */
export function memoryQueue(): WebhookQueue {
  const waiting = new Map<Delivery, number>();
  let characters = 0;
  const remove = (deliveries: Delivery[]): Delivery[] => {
    for (const delivery of deliveries) if (waiting.delete(delivery)) characters -= delivery.body.length;
    return deliveries;
  };
  return sealed({
    add(delivery, { delayMs, isNew, transaction }) {
      if (transaction) return Promise.reject(new TypeError("memoryQueue cannot join a transaction. Use pgBossQueue."));
      if (isNew && (waiting.size >= mostDeliveries || characters + delivery.body.length > mostCharacters)) {
        return Promise.reject(new Error("memoryQueue is full, at 10,000 deliveries or 64 MiB. Use pgBossQueue."));
      }
      waiting.set(delivery, performance.now() + delayMs);
      characters += delivery.body.length;
      return Promise.resolve();
    },
    take(count) {
      const [due, now] = [[] as Delivery[], performance.now()];
      for (const [delivery, at] of waiting) if (at <= now && due.push(delivery) === count) break;
      return Promise.resolve(remove(due).map((delivery) => ({ delivery, done: () => Promise.resolve() })));
    },
    drop: () => remove([...waiting.keys()]),
  });
}

/** What pg-boss 10 to 12 have in common. */
interface Boss {
  createQueue(name: string): Promise<unknown>;
  send(name: string, data: object, options: object): Promise<string | null>;
  fetch(name: string, options: { batchSize: number }): Promise<{ id: string; data: unknown }[]>;
  deleteJob(name: string, id: string): Promise<unknown>;
}

/** Longer than a try with its two callbacks. pg-boss's own retries only bring back the jobs of a worker that died. */
const lease = { expireInSeconds: 60, retryLimit: 100_000, retryDelay: 0, retryBackoff: false };

function database(transaction: Transaction): object {
  if ("executeSql" in transaction) return transaction;
  // A pool has `query` too, but would run it outside the transaction, and the event would outlive a rollback.
  if ("idleCount" in transaction) {
    throw new TypeError("transaction is a pool. Give the client from pool.connect() on which the transaction began.");
  }
  // In Drizzle it is an object.
  if (typeof transaction.query === "function") return { executeSql: transaction.query.bind(transaction) };
  throw new TypeError(
    "transaction must be a client of pg or a transaction of PGlite, or have executeSql(text, values).",
  );
}

/** A durable queue on a started pg-boss. Two APIs that share a database need a `name` each. */
export function pgBossQueue(boss: Boss, options: { readonly name?: string } = {}): WebhookQueue {
  refuseUnknown("pgBossQueue", options, ["name"]);
  if (typeof (boss as Partial<Boss> | undefined)?.deleteJob !== "function") {
    throw new TypeError("pgBossQueue takes an instance of pg-boss 10 or later, after await boss.start().");
  }
  const { name = "goats-webhooks" } = options;
  let creating: Promise<unknown> | undefined;
  const late = (): Error =>
    new Error(
      `pg-boss did not create the queue ${name} in 15 s. Is its database up? ` +
        "If a transaction holds the only connection, await webhooks.ready() before it begins.",
    );
  const created = (): Promise<unknown> =>
    (creating ??= within(boss.createQueue(name), 15_000, late).catch((error: unknown) => {
      creating = undefined;
      throw error;
    }));
  return sealed({
    prepare: created,
    async add(delivery, { delayMs, transaction }) {
      await created();
      const start = delayMs > 0 && { startAfter: Math.ceil(delayMs) / 1000 };
      const id = await boss.send(name, delivery, {
        ...lease,
        ...start,
        ...(transaction && { db: database(transaction) }),
      });
      if (id !== null) return;
      creating = undefined;
      throw new Error(`pg-boss did not store the webhook. Its queue ${name} must exist, with the standard policy.`);
    },
    async take(batchSize) {
      await created();
      const jobs = await boss.fetch(name, { batchSize });
      return jobs.map(({ id, data }) => ({ delivery: data as Delivery, done: () => boss.deleteJob(name, id) }));
    },
  });
}
