import { encodeValue } from "../../endpoint/encode.js";
import type { Procedure } from "../../endpoint/procedure.js";
import { incoming, type FrameSource } from "../../endpoint/streams/incoming.js";
import { StreamLifetime } from "../../endpoint/streams/lifetime.js";
import { Producer } from "../../endpoint/streams/producer.js";
import { callerLeft } from "../../errors/fault.js";
import { ServiceError } from "../../errors/service-error.js";
import type { MaybePromise } from "../../async.js";
import { parseJson } from "../../wire/json.js";
import { heartbeatHeader, streamMark, wantsView } from "../../wire/stream-marks.js";
import type { RequestContext } from "../request-context.js";
import type { ServerRequest } from "../request.js";
import type { StreamCarrier } from "../served.js";
import type { Connection } from "../source.js";
import type { HttpResponse } from "../types.js";
import { errorReport } from "./error-report.js";

/** How long the upgrade waits for a method to read, send or throw, so that an early error has its real status. */
const firstUseMs = 1000;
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

/** A WebSocket that opens when it is first used. Until then, the request can still be answered with an error. */
class LazySocket {
  /** The 101, or the error that came before it. */
  readonly response: Promise<HttpResponse>;
  /** Undefined where the answer turns out to be no 101. */
  readonly connected: Promise<Connection | undefined>;
  isAnswered = false;
  /** For the 101. */
  view: string | undefined;
  #connection: Connection | undefined;
  #settle!: { resolve(response: HttpResponse): void; reject(error: unknown): void };
  readonly #ctx: RequestContext;

  constructor(ctx: RequestContext) {
    const { source, settings } = ctx.request;
    if (!source.upgrade) throw cannotUpgrade(ctx.request);
    this.#ctx = ctx;
    this.connected = source.upgrade(settings.limits).then((connection) => (this.#connection = connection));
    this.response = new Promise((resolve, reject) => (this.#settle = { resolve, reject }));
  }

  open(): void {
    const { view } = this;
    if (this.isAnswered) return;
    this.isAnswered = true;
    const headers = { [heartbeatHeader]: String(this.#ctx.request.settings.limits.heartbeatMs) };
    this.#settle.resolve({ status: 101, headers: view === undefined ? headers : { ...headers, "goa-view": view } });
  }

  refuse(error: unknown): void {
    this.isAnswered = true;
    this.#settle.reject(error);
  }

  /** Opens the socket if need be, and then acts on it. */
  use<T>(act: (connection: Connection) => T | Promise<T>): MaybePromise<T | undefined> {
    if (this.#connection) return act(this.#connection);
    this.open();
    return this.connected.then((connection) => connection && act(connection));
  }
}

function lifetimeOf(socket: LazySocket, ctx: RequestContext): StreamLifetime {
  const lifetime = new StreamLifetime(ctx, {
    finish: () => void socket.use((connection) => connection.close(1000)),
    shutDown: () => void socket.use((connection) => connection.close(1001)),
    fail(thrown) {
      if (!socket.isAnswered) {
        // A deadline has sent its own 504.
        socket.refuse(ctx.isOverdue ? ctx.signal.reason : thrown);
        return;
      }
      const { error, json } = errorReport(thrown, ctx);
      void socket.use((connection) => {
        if (ctx.request.query.has(streamMark)) void connection.send(encoder.encode(json));
        connection.close(4000 + error.status, closeReason(error));
      });
    },
  });
  // Where the caller left first, the request still needs its answer.
  lifetime.onOver(() => socket.isAnswered || socket.refuse(callerLeft()));
  void socket.connected.then((connection) => {
    if (connection) connection.onEnd = (error) => (error ? lifetime.fail(error) : lifetime.leave());
    else lifetime.leave();
  });
  return lifetime;
}

/** Tells the caller the view: on the 101, or in a frame for a generated client, since browsers hide the 101. */
function announceView(view: string, socket: LazySocket, { name }: Procedure, ctx: RequestContext): void {
  const mark = ctx.request.query.get(streamMark);
  if (mark === wantsView) void socket.use((connection) => connection.send(encoder.encode(JSON.stringify({ view }))));
  else if (mark === null && socket.isAnswered && view !== "default") {
    const problem = `read a message before it returned the view ${view}, which has to go out with the upgrade`;
    throw new TypeError(`${name} ${problem}. Read the messages inside the view's value.`);
  }
  socket.view = view;
}

function converse(socket: LazySocket, procedure: Procedure, payload: unknown, ctx: RequestContext): void {
  const { descriptor, readMessage } = procedure.served;
  const lifetime = lifetimeOf(socket, ctx);
  const send = (wire: unknown): unknown => {
    const frame = JSON.stringify(wire);
    return socket.use((connection) => connection.send(frame));
  };
  const inbox: FrameSource<string> = {
    take: () => Promise.resolve(socket.use((connection) => connection.inbox.take())),
    decode(frame) {
      const value = parseJson(frame, ctx.settings.limits.depth, ctx.settings.limits.objects);
      return value === null ? undefined : { value };
    },
    end: () => void socket.connected.then((connection) => connection?.inbox.end()),
  };
  if (!readMessage) inbox.end();
  const input = readMessage ? { payload, messages: incoming(inbox, readMessage, lifetime, ctx) } : payload;

  function openSoon(): void {
    if (socket.isAnswered) return;
    const timer = setTimeout(() => socket.open(), firstUseMs);
    lifetime.onOver(() => clearTimeout(timer));
  }

  async function run(): Promise<void> {
    if (!descriptor.views) {
      // The method's `timeout` covers the opening, and a quiet method must not run it out.
      ctx.clearDeadline();
      openSoon();
    }
    const { lifecycle } = ctx;
    let result: unknown;
    // A shutdown waits for the method, which outlives its request.
    lifecycle.running++;
    try {
      result = await procedure.endpoint(input, ctx);
    } finally {
      lifecycle.running--;
    }
    // As with server-sent events, an interceptor's deadline covers the opening and does not cut the stream.
    ctx.clearDeadline();
    if (descriptor.streamingResult) {
      const producer = new Producer(result, procedure, ctx);
      lifetime.onOver(() => producer.end());
      if (producer.view !== undefined) {
        announceView(producer.view, socket, procedure, ctx);
        openSoon();
      }
      await lifetime.relay(producer, send);
    } else if (descriptor.result) await send(encodeValue(procedure, result));
  }
  // A deadline that the method sets is for the stream, so it outlasts the 101.
  ctx.keepsDeadline = !socket.isAnswered;
  lifetime.follow(run());
}

/**
 * Carries streams over a WebSocket. A generated client gets the 101 first, since it takes whole errors in a frame and
 * a browser hides a refusal. For any other caller the method starts first, as in Goa, so an early error is a response.
 */
export const websocket: StreamCarrier = (procedure) => (payload, ctx) => {
  const socket = new LazySocket(ctx);
  const start = (): void => converse(socket, procedure, payload, ctx);
  if (ctx.request.query.has(streamMark)) void socket.use(start);
  else if (ctx.request.source.isGone) throw callerLeft();
  else start();
  return socket.response;
};
