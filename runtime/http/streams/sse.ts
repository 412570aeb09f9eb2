import type { Binding } from "../../wire/binding.js";
import { endComment, streamMark } from "../../wire/stream-marks.js";
import { isRecord, own } from "../../wire/values.js";
import type { Transport } from "../features.js";
import type { RequestContext } from "../request-context.js";
import { Ending } from "./ending.js";
import { errorReport } from "./error-report.js";
import { Producer } from "./producer.js";

/** How long the headers wait for the first event, so that an early error has its real status. */
const firstEventMs = 250;
const encoder = new TextEncoder();

function fieldText(wire: unknown, field: string | undefined): string | undefined {
  const value = field !== undefined && isRecord(wire) ? own(wire, field) : undefined;
  return (value as string | number | boolean | undefined)?.toString();
}

function eventText(wire: unknown, { sse }: Binding): string {
  const id = fieldText(wire, sse?.id);
  const event = fieldText(wire, sse?.event)?.replace(/[\r\n]/g, encodeURIComponent);
  if (id !== undefined && !/^([!-~]([ -~]*[!-~])?)?$/.test(id)) {
    throw new TypeError("An event's id comes back in a header, so it must be printable ASCII with no outer spaces.");
  }
  const idLine = id === undefined ? "" : `id: ${id}\n`;
  // That name would read as a failure. The message holds it all the same.
  const eventLine = event === undefined || event === "error" ? "" : `event: ${event}\n`;
  return `${idLine}${eventLine}data: ${JSON.stringify(wire)}\n\n`;
}

function eventStream(
  producer: Producer,
  first: Promise<unknown>,
  binding: Binding,
  ctx: RequestContext,
): ReadableStream<Uint8Array> {
  let ending: Ending;
  let onDemand: (() => void) | undefined;

  function start(controller: ReadableStreamDefaultController<Uint8Array>): void {
    const write = (text: string): void => controller.enqueue(encoder.encode(text));
    const close = (last: string): void => {
      write(`${last}:${endComment}\n`);
      controller.close();
    };
    ending = new Ending(ctx, {
      finish: () => close(""),
      fail: (thrown) => close(`event: error\ndata: ${errorReport(thrown, ctx).json}\n\n`),
      // With no last line it reads as a cut, so a client resumes at another instance.
      shutDown: () => controller.close(),
    });
    const { heartbeatMs } = ctx.request.settings.limits;
    const heartbeat = setInterval(() => controller.desiredSize === 0 && write(":\n"), heartbeatMs);
    ending.onOver(() => {
      clearInterval(heartbeat);
      onDemand?.();
    });
    const send = (wire: unknown): Promise<void> =>
      new Promise((resolve) => {
        onDemand = resolve;
        write(eventText(wire, binding));
      });
    ending.follow(ending.relay(producer, send, first));
  }

  return new ReadableStream({ start, pull: () => onDemand?.(), cancel: () => ending.leave() }, { highWaterMark: 0 });
}

/** Waits a little for the first message, and throws what it throws. */
async function awaitBriefly(first: Promise<unknown>): Promise<void> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  try {
    await Promise.race([first, new Promise((resolve) => (timer = setTimeout(resolve, firstEventMs)))]);
  } finally {
    clearTimeout(timer);
  }
}

/** Carries a `streamingResult` as server-sent events. */
export const sse: Transport = (method, endpoint) => async (payload, ctx) => {
  const producer = new Producer(await endpoint(payload, ctx), method, ctx);
  const headers = {
    "content-type": "text/event-stream",
    "cache-control": "no-cache, no-transform",
    "x-accel-buffering": "no",
    [streamMark]: "1",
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
  return { status: 200, headers, body: eventStream(producer, first, method.binding, ctx) };
};
