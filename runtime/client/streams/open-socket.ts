import { firstRoute } from "../../wire/binding.js";
import { socketless, streamMark, wantsView } from "../../wire/stream-marks.js";
import type { ClientCall, Try } from "../features.js";
import { readError } from "../response/read-error.js";
import { failure } from "../request/request.js";
import { noAnswer, send } from "../send.js";
import { addQuery } from "../request/url.js";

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

export interface Dialled {
  readonly socket: Socket;
  /** The `goa-view` of the 101, which a browser hides. */
  readonly view?: () => string | undefined;
  /** Why the socket closed without opening. */
  readonly refusal: (cause: unknown) => Promise<Error>;
}

const mostRefusalBytes = 2 ** 20;

/** How long a quiet connection waits before the system asks whether its peer is still there. */
const keepAliveMs = 30_000;

/** The line that `send` logs for a request. It is apart so that a client with no WebSocket does not bundle it. */
export function logOpening({ binding, options }: ClientCall, { retry }: Try, start: number, status?: number): void {
  const about = { service: binding.service, method: binding.method, route: firstRoute(binding).path, retry };
  const fields = { ...about, requestId: options.context?.requestId, status, ms: Date.now() - start };
  options.log?.[status ? "info" : "error"]("call", fields);
}

async function fromNode(call: ClientCall, url: URL, request: Try): Promise<Dialled> {
  const { WebSocket } = await import("ws");
  const options = { headers: Object.fromEntries(request.headers), perMessageDeflate: false, closeTimeout: 1000 };
  const socket = new WebSocket(url, options);
  const start = Date.now();
  let answer: Response | undefined;
  let view: string | undefined;
  socket.on("upgrade", ({ headers }) => (view = headers["goa-view"]?.toString()));
  // A caller that only listens would otherwise wait for ever on a network that has gone. `fetch` does the same.
  socket.on("upgrade", (message) => message.socket.setKeepAlive(true, keepAliveMs));
  socket.on("unexpected-response", (_, message) => {
    const chunks: Uint8Array<ArrayBuffer>[] = [];
    let size = 0;
    message.on("data", (chunk: Uint8Array<ArrayBuffer>) => {
      if ((size += chunk.length) > mostRefusalBytes) message.destroy();
      else chunks.push(chunk);
    });
    message.on("error", () => undefined);
    message.on("close", () => {
      const lines = Object.entries(message.headers).map(([name, value]): [string, string] => [name, String(value)]);
      const { statusCode: status = 0 } = message;
      const body = size > 0 ? new Blob(chunks) : null;
      if (status >= 200 && status < 600) answer = new Response(body, { status, headers: lines });
      socket.terminate();
    });
  });
  return {
    socket: socket as unknown as Socket,
    view: () => view,
    async refusal(cause) {
      logOpening(call, request, start, answer?.status);
      if (!answer) return noAnswer(call, cause);
      call.options.onResponse?.(answer);
      return readError(call, answer);
    },
  };
}

function fromBrowser(call: ClientCall, url: URL, request: Try): Dialled {
  const header = [...request.headers.keys()].find((name) => !["accept", "cookie", "x-request-id"].includes(name));
  if (header !== undefined) {
    const advice = "Design the credential or the field for the query or a cookie";
    throw failure(call, "request", `a browser cannot send the header ${header} when it opens a WebSocket. ${advice}`);
  }
  const { WebSocket } = globalThis as unknown as { WebSocket: new (url: URL) => Socket };
  return {
    socket: new WebSocket(url),
    // A browser hides the refusal. The same request without the upgrade meets it again, and runs no method.
    async refusal(cause) {
      const response = await send(call, request);
      return response.status === 426 ? noAnswer(call, cause) : readError(call, response);
    },
  };
}

/** Starts to open the WebSocket of a request. */
export async function dial(call: ClientCall, request: Try): Promise<Dialled> {
  if (call.options.fetch && socketless in call.options.fetch) {
    throw failure(
      call,
      "request",
      "server.fetch cannot open a WebSocket. Start the server with serve, and pass its url",
    );
  }
  const url = new URL(request.url.href.replace(/^http/, "ws"));
  addQuery(url, streamMark, call.binding.views ? wantsView : "1");
  const { process, document } = globalThis as { process?: { versions?: { node?: string } }; document?: unknown };
  return process?.versions?.node && !document ? fromNode(call, url, request) : fromBrowser(call, url, request);
}
