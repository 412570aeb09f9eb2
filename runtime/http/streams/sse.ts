import type { Binding } from "../../wire/binding.js";
import { endComment, heartbeatHeader, streamMark } from "../../wire/stream-marks.js";
import { isRecord, own } from "../../wire/values.js";
import type { StreamCarrier } from "../served.js";
import type { ServerRequest } from "../request.js";
import { textStream } from "./text-stream.js";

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

function lastLines(request: ServerRequest, report?: string): string {
  // Lines that end in CR hide the report from Goa's client alone, which would decode it as an empty message.
  if (isGoaClient(request)) return report ? `event: error\rdata: ${report}\r\r\n${unfinishedEvent}` : "";
  const end = `:${endComment}\n`;
  if (!report) return end;
  // This may be Goa's client under another User-Agent.
  return `event: error\ndata: ${report}\n\n${end}${request.header("accept") === undefined ? unfinishedEvent : ""}`;
}

/** Carries a `streamingResult` as server-sent events. */
export const sse: StreamCarrier = textStream({
  headers: (request) => ({
    "content-type": "text/event-stream",
    [heartbeatHeader]: String(request.settings.limits.heartbeatMs),
    ...(!isGoaClient(request) && { [streamMark]: "1" }),
  }),
  message: eventText,
  lastLines,
  // With no last line it reads as a cut, so a client resumes at another instance.
  cut: "",
  heartbeat: ":\n",
});
