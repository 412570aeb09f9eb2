import type { Binding } from "../../wire/binding.js";
import { endComment, heartbeatHeader, streamMark } from "../../wire/stream-marks.js";
import { isRecord, own } from "../../wire/values.js";
import type { StreamCarrier } from "../served.js";
import type { RequestContext } from "../request-context.js";
import type { ServerRequest } from "../request.js";
import { StreamLifetime } from "../../endpoint/streams/lifetime.js";
import { errorReport } from "./error-report.js";
import { Producer } from "../../endpoint/streams/producer.js";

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

/** Goa's client sends no `Accept`. It takes comments and events of any name for messages, and splits lines at LF alone. */
function isGoaClient(request: ServerRequest): boolean {
  return request.header("accept") === undefined && /^Go-http-client\//.test(request.header("user-agent") ?? "");
}

/** An event with no blank line after it. The standard drops it, and Goa's client fails on it, since it is not JSON. */
const unfinishedEvent = "data: stream failed\n";

/** The last lines of a stream. `report` is the JSON of the error that ends it, if one does. */
function lastLines(request: ServerRequest, report?: string): string {
  // Lines that end in CR hide the report from Goa's client alone, which would decode it as an empty message.
  if (isGoaClient(request)) return report ? `event: error\rdata: ${report}\r\r\n${unfinishedEvent}` : "";
  const end = `:${endComment}\n`;
  if (!report) return end;
  // This may be Goa's client under another User-Agent.
  return `event: error\ndata: ${report}\n\n${end}${request.header("accept") === undefined ? unfinishedEvent : ""}`;
}

function eventStream(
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
      finish: () => close(lastLines(ctx.request)),
      fail: (thrown) => close(lastLines(ctx.request, errorReport(thrown, ctx).json)),
      // With no last line it reads as a cut, so a client resumes at another instance.
      shutDown: () => controller.close(),
    });
    const { heartbeatMs } = ctx.request.settings.limits;
    const heartbeat = setInterval(() => controller.desiredSize === 0 && write(":\n"), heartbeatMs);
    lifetime.onOver(() => {
      clearInterval(heartbeat);
      onDemand?.();
    });
    const send = (wire: unknown): Promise<void> =>
      new Promise((resolve) => {
        onDemand = resolve;
        write(eventText(wire, binding));
      });
    lifetime.follow(lifetime.relay(producer, send, first));
  }

  return new ReadableStream({ start, pull: () => onDemand?.(), cancel: () => lifetime.leave() }, { highWaterMark: 0 });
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
export const sse: StreamCarrier = (procedure, binding) => async (payload, ctx) => {
  const producer = new Producer(await procedure.endpoint(payload, ctx), procedure, ctx);
  const headers = {
    "content-type": "text/event-stream",
    "cache-control": "no-cache, no-transform",
    "x-accel-buffering": "no",
    [heartbeatHeader]: String(ctx.request.settings.limits.heartbeatMs),
    ...(!isGoaClient(ctx.request) && { [streamMark]: "1" }),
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
  return { status: 200, headers, body: eventStream(producer, first, binding, ctx) };
};
