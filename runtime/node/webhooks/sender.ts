import { checkedLog } from "../../http/settings.js";
import { refuseUnknown } from "../../options.js";
import { completeLog, type LogAdapter } from "../../log/adapter.js";
import { createLogger } from "../../log/logger.js";
import { randomId } from "../../random-id.js";
import type { Queue, Transaction, WebhookQueue } from "../../webhooks/queues.js";
import { ShapeError, type Encoder } from "../../wire/convert.js";
import { own } from "../../wire/values.js";
import { Worker, type WorkerOptions } from "./worker.js";

export interface WebhooksOptions extends WorkerOptions {
  /** `pgBossQueue(boss)`, or `memoryQueue()` for development. Both are in goats/webhooks. */
  readonly queue: WebhookQueue;
  readonly log?: LogAdapter | undefined;
  /** The wait before each further try. The default makes ten tries in about three days. */
  readonly retryDelaysMs?: readonly number[] | undefined;
}

interface SendOptions {
  /** Your own id of the receiver, which `endpoint` gets at each try. */
  readonly endpoint: string;
  /** The `webhook-id`, by which a receiver knows a repeat. Default: a new one. */
  readonly id?: string | undefined;
  /** Queues the event in this open transaction, so that it is sent only if that commits. */
  readonly transaction?: Transaction | undefined;
}

/** `Events` has the `data` of each type of event. */
export interface WebhookSender<Events> {
  /** Queues an event for one endpoint, and gives its id. */
  send<Type extends keyof Events & string>(type: Type, data: Events[Type], options: SendOptions): Promise<string>;
  /** Resolves once the queue exists. Until then, a send in a transaction waits for a second connection. */
  ready(): Promise<void>;
  /** Stops delivering, once the tries that are under way have ended. */
  close(): Promise<void>;
}

const [minute, hour] = [60_000, 3_600_000];
/** The schedule that Standard Webhooks suggests. */
const defaultDelays = [5000, 5 * minute, 30 * minute, 2 * hour, 5 * hour, 10 * hour, 14 * hour, 20 * hour, 24 * hour];

function checkOptions(options: Partial<WebhooksOptions> = {}): void {
  const names = ["queue", "endpoint", "log", "onAttempt", "retryDelaysMs", "allowPrivateAddresses", "fetch"];
  refuseUnknown("createWebhooks", options, names);
  const { queue, endpoint, retryDelaysMs = [], allowPrivateAddresses = false } = options;
  if (typeof (queue as Partial<Queue> | undefined)?.take !== "function") {
    throw new TypeError("createWebhooks needs a queue: pgBossQueue(boss), or memoryQueue(), from goats/webhooks.");
  }
  if (typeof endpoint !== "function") throw new TypeError("createWebhooks needs endpoint: (id) => ({ url, secrets }).");
  if (!Array.isArray(retryDelaysMs) || !retryDelaysMs.every((ms) => Number.isFinite(ms) && ms >= 0)) {
    throw new TypeError("retryDelaysMs must be a list of milliseconds.");
  }
  // The text "false", from an environment variable, would turn the guard off.
  if (typeof allowPrivateAddresses !== "boolean") throw new TypeError("allowPrivateAddresses must be true or false.");
}

function eventBody(encoders: Readonly<Record<string, Encoder>>, type: string, data: unknown): string {
  const encode = own(encoders, type) as Encoder | undefined;
  if (!encode) throw new TypeError(`The design has no webhook "${type}". It has: ${Object.keys(encoders).join(", ")}.`);
  try {
    return JSON.stringify({ type, timestamp: new Date(), data: encode(data) });
  } catch (error) {
    throw error instanceof ShapeError
      ? new TypeError(`The webhook ${type} was not sent: ${error.describe("data")}`)
      : error;
  }
}

export function webhookSender<Events>(
  encoders: Readonly<Record<string, Encoder>>,
  options: WebhooksOptions,
): WebhookSender<Events> {
  checkOptions(options);
  const queue = options.queue as unknown as Queue;
  const log = completeLog(options.log ? checkedLog(options.log) : createLogger());
  const worker = new Worker(queue, options, options.retryDelaysMs ?? defaultDelays, log);
  let closing: Promise<void> | undefined;

  const close = async (): Promise<void> => {
    await worker.stop();
    const dropped = queue.drop?.() ?? [];
    if (dropped.length === 0) return;
    const first = dropped.slice(0, 20).map(({ id, type, endpoint }) => ({ id, type, endpoint }));
    log.warn("memoryQueue dropped webhooks that were not delivered", { count: dropped.length, first });
  };

  return {
    async send(type, data, given: Partial<SendOptions> = {}) {
      refuseUnknown("send", given, ["endpoint", "id", "transaction"]);
      const { endpoint, id = `msg_${randomId(24)}`, transaction } = given;
      if (closing) throw new Error("The webhook was not sent, since close() was called. Close the server first.");
      if (typeof endpoint !== "string" || !endpoint)
        throw new TypeError('send needs the receiver\'s id: { endpoint: "ep_7" }.');
      // A dot parts the id from the timestamp in what is signed.
      if (!/^[\w:=+/-]{1,255}$/.test(id))
        throw new TypeError("A webhook's id is 1 to 255 of letters, digits and _-:=+/.");
      const body = eventBody(encoders, type, data);
      await queue.add({ format: 1, id, type, endpoint, body, attempt: 1 }, { delayMs: 0, isNew: true, transaction });
      worker.wake();
      return id;
    },
    async ready() {
      await queue.prepare?.();
    },
    close: () => (closing ??= close()),
  };
}
