// What server-sent events and JSON Lines share: a stream of messages as the text of one response.
import { StreamLifetime } from "../../endpoint/streams/lifetime.js";
import { Producer } from "../../endpoint/streams/producer.js";
import type { Binding } from "../../wire/binding.js";
import type { RequestContext } from "../request-context.js";
import type { ServerRequest } from "../request.js";
import type { StreamCarrier } from "../served.js";
import { errorReport } from "./error-report.js";

export interface TextFormat {
  headers(request: ServerRequest, binding: Binding): Record<string, string>;
  message(wire: unknown, binding: Binding): string;
  /** The last lines of a stream. `report` is the JSON of the error that ends it, if one does. */
  lastLines(request: ServerRequest, report?: string): string;
  /** The last lines when the server shuts down. */
  readonly cut: string;
  readonly heartbeat?: string;
}

/** How long the headers wait for the first message, so that an early error has its real status. */
const firstMessageMs = 250;
const encoder = new TextEncoder();

function bodyOf(
  format: TextFormat,
  producer: Producer,
  first: Promise<unknown>,
  binding: Binding,
  ctx: RequestContext,
): ReadableStream<Uint8Array> {
  let lifetime: StreamLifetime;
  let onDemand: (() => void) | undefined;

  function start(controller: ReadableStreamDefaultController<Uint8Array>): void {
    const write = (text: string): void => controller.enqueue(encoder.encode(text));
    const close = (last: string): void => {
      if (last) write(last);
      controller.close();
    };
    lifetime = new StreamLifetime(ctx, {
      finish: () => close(format.lastLines(ctx.request)),
      fail: (thrown) => close(format.lastLines(ctx.request, errorReport(thrown, ctx).json)),
      shutDown: () => close(format.cut),
    });
    const { heartbeatMs } = ctx.request.settings.limits;
    const { heartbeat } = format;
    const timer = heartbeat && setInterval(() => controller.desiredSize === 0 && write(heartbeat), heartbeatMs);
    lifetime.onOver(() => {
      clearInterval(timer);
      onDemand?.();
    });
    const send = (wire: unknown): Promise<void> =>
      new Promise((resolve) => {
        onDemand = resolve;
        write(format.message(wire, binding));
      });
    lifetime.follow(lifetime.relay(producer, send, first));
  }

  return new ReadableStream({ start, pull: () => onDemand?.(), cancel: () => lifetime.leave() }, { highWaterMark: 0 });
}

/** Waits a little for the first message, and throws what it throws. */
async function awaitBriefly(first: Promise<unknown>): Promise<void> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  try {
    await Promise.race([first, new Promise((resolve) => (timer = setTimeout(resolve, firstMessageMs)))]);
  } finally {
    clearTimeout(timer);
  }
}

export const textStream =
  (format: TextFormat): StreamCarrier =>
  (procedure, binding) =>
  async (payload, ctx) => {
    const producer = new Producer(await procedure.endpoint(payload, ctx), procedure, ctx);
    const headers = {
      ...format.headers(ctx.request, binding),
      "cache-control": "no-cache, no-transform",
      "x-accel-buffering": "no",
      ...(producer.view !== undefined && { "goa-view": producer.view }),
    };
    if (ctx.request.method === "HEAD") {
      producer.end();
      return { status: 200, headers };
    }
    const first = producer.next();
    try {
      await awaitBriefly(first);
    } catch (error) {
      producer.end();
      throw error;
    }
    return { status: 200, headers, body: bodyOf(format, producer, first, binding, ctx) };
  };
