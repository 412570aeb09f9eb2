import { validateHeaderName, validateHeaderValue, type IncomingMessage, type ServerResponse } from "node:http";
import { WebSocketServer, type WebSocket } from "ws";
import { ServiceError } from "../../errors/service-error.js";
import type { Limits } from "../../http/settings.js";
import type { Connection } from "../../http/source.js";
import type { HttpResponse } from "../../http/types.js";
import { Inbox } from "../../wire/inbox.js";

/** After this much, a sender waits until it has gone out. */
const burstBytes = 2 ** 16;
/** How long a caller has to answer a close frame. */
const closeTimeout = 5000;
const tooLargeCode = 1009;

class NodeConnection implements Connection {
  readonly inbox: Inbox;
  onEnd: ((error?: Error) => void) | undefined;
  readonly #socket: WebSocket;
  #unflushed = 0;
  #isWaiting = false;
  #heardAt = performance.now();

  constructor(socket: WebSocket, limits: Limits) {
    this.#socket = socket;
    this.inbox = new Inbox(socket);
    const pings = setInterval(() => this.#ping(limits), limits.heartbeatMs);
    socket.on("pong", () => this.#hear());
    socket.on("message", (data: Buffer, isBinary) => {
      this.#hear();
      if (isBinary) this.onEnd?.(new ServiceError("decode_payload", "a message must be JSON in a text frame"));
      else this.inbox.add(data.toString());
    });
    // After a malformed frame `ws` closes by itself.
    socket.on("error", () => this.onEnd?.());
    socket.on("close", () => {
      clearInterval(pings);
      this.onEnd?.();
      this.inbox.end();
    });

    // For a message past the limit it would close with a bare code, and not name the limit.
    const close = socket.close.bind(socket);
    socket.close = (code, reason) => {
      const message = `a message is larger than ${limits.messageBytes} bytes (limits.messageBytes); send smaller ones`;
      const isOwn = code === tooLargeCode && reason === undefined;
      if (isOwn) this.onEnd?.(new ServiceError("request_too_large", message, { status: 413 }));
      close(code, reason);
    };
  }

  send(frame: string | Uint8Array): Promise<void> | undefined {
    if ((this.#unflushed += frame.length + 64) < burstBytes) {
      this.#socket.send(frame);
      return undefined;
    }
    this.#unflushed = 0;
    this.#isWaiting = true;
    return new Promise((resolve) => {
      this.#socket.send(frame, () => {
        this.#isWaiting = false;
        this.#hear();
        // Other callers get their turn, however fast this one reads.
        setImmediate(resolve);
      });
    });
  }

  close(code: number, reason?: string): void {
    this.inbox.end();
    this.#socket.close(code, reason);
  }

  #hear(): void {
    // A caller that takes nothing is stalled, however much it sends.
    if (!this.#isWaiting) this.#heardAt = performance.now();
  }

  #ping({ stallMs, heartbeatMs }: Limits): void {
    // While the service is behind, nothing is read, and so no answer can be heard.
    if (this.inbox.isFull) this.#hear();
    if (performance.now() - this.#heardAt > stallMs + heartbeatMs) this.#socket.terminate();
    else this.#socket.ping();
  }
}

/** Sends the 101, with the headers that middleware gave it. Throws before that where one is not valid. */
export function accept(
  req: IncomingMessage,
  res: ServerResponse,
  headers: HttpResponse["headers"],
  limits: Limits,
  open: (connection: Connection) => void,
): void {
  const lines = Object.entries(headers).flatMap(([name, values]) =>
    [values].flat().map((value) => {
      validateHeaderName(name);
      validateHeaderValue(name, value);
      return `${name}: ${value}`;
    }),
  );
  // `ws` keeps each read of a frame apart, so one that drips in would take a hundred times its size.
  const maxBufferedChunks = Math.max(Math.ceil(limits.messageBytes / 256), 16_384);
  const options = {
    noServer: true,
    clientTracking: false,
    maxPayload: limits.messageBytes,
    maxBufferedChunks,
    closeTimeout,
  };
  const server = new WebSocketServer(options).on("headers", (head) => head.push(...lines));
  res.statusCode = 101;
  res.detachSocket(req.socket);
  // What has arrived already is read a turn later, when the method listens.
  req.socket.pause();
  server.handleUpgrade(req, req.socket, Buffer.alloc(0), (socket) => {
    open(new NodeConnection(socket, limits));
    setImmediate(() => req.socket.resume());
  });
}
