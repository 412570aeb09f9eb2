import type { Endpoint } from "../../endpoint/endpoint.js";
import { ServiceError } from "../../errors/service-error.js";
import { streamMark } from "../../wire/stream-marks.js";
import { wireResult } from "../encode/wire-result.js";
import type { Transport } from "../features.js";
import type { RequestContext } from "../request-context.js";
import type { ServerRequest } from "../request.js";
import type { ServedMethod } from "../served.js";
import type { Connection } from "../source.js";
import { Ending } from "./ending.js";
import { errorReport } from "./error-report.js";
import { incoming } from "./incoming.js";
import { Producer } from "./producer.js";

const encoder = new TextEncoder();

/** A close frame has room for 123 bytes, and a character must not be split. */
function closeReason({ id, name }: ServiceError): string {
  const reason = `${id} ${name}`;
  return reason.slice(0, encoder.encodeInto(reason, new Uint8Array(123)).read);
}

function cannotUpgrade(request: ServerRequest): ServiceError {
  if (request.method !== "GET" || request.header("upgrade")?.toLowerCase() !== "websocket") {
    const message = "this route is a WebSocket: connect with a WebSocket client";
    return new ServiceError("upgrade_required", message, { status: 426, headers: { upgrade: "websocket" } });
  }
  const advice = 'use serve from goats/node, or give the "upgrade" event to toNodeHandler(server).upgrade';
  return new ServiceError("upgrade_unsupported", `this host cannot open a WebSocket: ${advice}`, { status: 501 });
}

function endingOf(connection: Connection, ctx: RequestContext): Ending {
  const ending = new Ending(ctx, {
    finish: () => connection.close(1000),
    shutDown: () => connection.close(1001),
    fail(thrown) {
      const { error, json } = errorReport(thrown, ctx);
      if (ctx.request.query.has(streamMark)) void connection.send(encoder.encode(json));
      connection.close(4000 + error.status, closeReason(error));
    },
  });
  connection.onEnd = (error) => (error ? ending.fail(error) : ending.leave());
  return ending;
}

function converse(
  connection: Connection,
  method: ServedMethod,
  endpoint: Endpoint,
  payload: unknown,
  ctx: RequestContext,
): void {
  const { binding, readMessage } = method;
  const ending = endingOf(connection, ctx);
  const send = (wire: unknown): unknown => connection.send(JSON.stringify(wire));
  if (!readMessage) connection.inbox.end();
  const input = readMessage ? { payload, messages: incoming(connection, readMessage, ending, ctx) } : payload;

  async function run(): Promise<void> {
    const result = await endpoint(input, ctx);
    // As with server-sent events, an interceptor's deadline covers the opening and does not cut the stream.
    ctx.clearDeadline();
    if (binding.streamingResult) await ending.relay(new Producer(result, method, ctx), send);
    else if (binding.result) await send(wireResult(method, ctx.request.settings, result));
  }
  ending.follow(run());
}

/** Carries streams over a WebSocket. The method runs only once the middleware has let the 101 out. */
export const websocket: Transport = (method, endpoint) => (payload, ctx) => {
  const { source } = ctx.request;
  if (!source.upgrade) throw cannotUpgrade(ctx.request);
  void source
    .upgrade(ctx.request.settings.limits)
    .then((connection) => converse(connection, method, endpoint, payload, ctx));
  return { status: 101, headers: {} };
};
