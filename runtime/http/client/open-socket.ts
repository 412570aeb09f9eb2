import { callError, networkError } from "../../client/errors.js";
import { limitOf } from "../../client/options.js";
import { idleLimit, messageLimit, watchSilence, wentSilent } from "../../client/stream-limits.js";
import type { RequestTry } from "../../fetch/call.js";
import { readError } from "../../fetch/read-error.js";
import { addQuery, queryPair, send } from "../../fetch/request.js";
import { defaultErrorBytes } from "../../fetch/response.js";
import { heartbeatHeader, socketless, streamMark, wantsView } from "../../wire/stream-marks.js";
import type { HttpCall } from "./call.js";

/** What a browser's WebSocket and that of `ws` share. */
export interface Socket {
  binaryType: string;
  readonly bufferedAmount: number;
  onopen: (() => void) | null;
  onmessage: ((event: { data: string | ArrayBuffer }) => void) | null;
  onerror: ((event: { error?: unknown }) => void) | null;
  onclose: ((event: { code: number; reason: string }) => void) | null;
  send(frame: string): void;
  close(code: number): void;
  pause?(): void;
  resume?(): void;
}

export interface OpeningSocket {
  readonly socket: Socket;
  /** The `goa-view` of the 101, which a browser hides. */
  readonly view?: () => string | undefined;
  /** Why the socket closed without opening. */
  readonly refusal: (cause: unknown) => Promise<Error>;
}

/** How long a quiet connection waits before the system asks whether its peer is still there. */
const keepAliveMs = 30_000;

/** The line that `send` logs for a request. It is apart so that a client with no WebSocket does not bundle it. */
export function logOpening(
  { descriptor, options }: HttpCall,
  { route, retry }: RequestTry,
  start: number,
  status?: number,
): void {
  const about = { service: descriptor.service, method: descriptor.method, route, retry };
  const fields = { ...about, requestId: options.context?.requestId, status, ms: Date.now() - start };
  options.log?.[status ? "info" : "error"]("call", fields);
}

async function fromNode(call: HttpCall, url: URL, request: RequestTry): Promise<OpeningSocket> {
  const { WebSocket } = await import("ws");
  const headers = Object.fromEntries(request.headers);
  // `ws` keeps this limit in 32 bits.
  const maxPayload = Math.min(messageLimit(call), 2 ** 31 - 1);
  const options = { headers, maxPayload, perMessageDeflate: false, closeTimeout: 1000 };
  const socket = new WebSocket(url, options);
  const start = Date.now();
  let response: Response | undefined;
  let view: string | undefined;
  socket.on("upgrade", ({ headers: sent, socket: wire }) => {
    view = sent["goa-view"]?.toString();
    // A caller that only listens would otherwise wait for ever on a network that has gone. `fetch` does the same.
    wire.setKeepAlive(true, keepAliveMs);
    const idle = idleLimit(call, sent[heartbeatHeader]);
    // Nothing is read while the caller is behind, so that is no silence.
    const stop = watchSilence(
      idle,
      () => (socket.isPaused ? NaN : wire.bytesRead),
      () => {
        socket.emit("error", wentSilent(call, idle));
        socket.terminate();
      },
    );
    socket.on("close", stop);
  });
  socket.on("unexpected-response", (_, message) => {
    const limit = limitOf(call.options.maxErrorBytes, defaultErrorBytes);
    let text = "";
    message.setEncoding("utf8").on("data", (chunk: string) => {
      if ((text += chunk).length > limit) message.destroy();
    });
    message.on("error", () => undefined);
    message.on("close", () => {
      const lines = Object.entries(message.headers).map(([name, value]): [string, string] => [name, String(value)]);
      try {
        response = new Response(text || null, { status: message.statusCode ?? 0, headers: lines });
      } catch {
        // It is no valid response, as a 205 with a body is not, and counts as a failed connection.
      }
      socket.terminate();
    });
  });
  return {
    socket: socket as unknown as Socket,
    view: () => view,
    async refusal(cause) {
      logOpening(call, request, start, response?.status);
      if (!response) return networkError(call, cause);
      call.options.onResponse?.(response);
      return readError(call, response);
    },
  };
}

function fromBrowser(call: HttpCall, url: URL, request: RequestTry): OpeningSocket {
  const header = [...request.headers.keys()].find((name) => !["accept", "cookie", "x-request-id"].includes(name));
  if (header !== undefined) {
    const advice = "Design the credential or the field for the query or a cookie";
    throw callError(call, "request", `a browser cannot send the header ${header} when it opens a WebSocket. ${advice}`);
  }
  const { WebSocket } = globalThis as unknown as { WebSocket: new (url: URL) => Socket };
  return {
    socket: new WebSocket(url),
    // A browser hides the refusal. The same request without the upgrade meets it again, and runs no method.
    async refusal(cause) {
      const response = await send(call, request);
      return response.status === 426 ? networkError(call, cause) : readError(call, response);
    },
  };
}

/** Starts to open the WebSocket of a request. */
export async function dial(call: HttpCall, request: RequestTry): Promise<OpeningSocket> {
  if (call.options.fetch && socketless in call.options.fetch) {
    throw callError(
      call,
      "request",
      "server.fetch cannot open a WebSocket. Start the server with serve, and pass its url",
    );
  }
  const url = new URL(request.url.href.replace(/^http/, "ws"));
  addQuery(url, queryPair(streamMark, call.descriptor.views ? wantsView : "1"));
  const { process, document } = globalThis as { process?: { versions?: { node?: string } }; document?: unknown };
  return process?.versions?.node && !document ? fromNode(call, url, request) : fromBrowser(call, url, request);
}
