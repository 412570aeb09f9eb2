import type { IncomingMessage, ServerResponse } from "node:http";
import { streamOf } from "../http/body.js";
import { callerLeft, tooLarge, tooSlow } from "../http/refusals.js";
import type { BodyLimit, Lifecycle, RequestSource } from "../http/source.js";
import { unwatch, watch } from "./slow-bodies.js";

export function announcesBody({ headers }: IncomingMessage): boolean {
  const length = headers["content-length"];
  return length === undefined ? headers["transfer-encoding"] !== undefined : length !== "0";
}

/** A request of `node:http`. It makes no `Request`, `Headers` or `AbortController`. */
export class NodeSource implements RequestSource {
  readonly req: IncomingMessage;
  readonly res: ServerResponse;
  readonly lifecycle: Lifecycle;
  parsedBody: unknown = undefined;
  /** The caller waits for `100 Continue`, which goes out at the first read. */
  expectsContinue = false;
  /** Someone reads the body as a stream, perhaps while the response is sent. */
  isStreaming = false;

  constructor(req: IncomingMessage, res: ServerResponse, lifecycle: Lifecycle) {
    this.req = req;
    this.res = res;
    this.lifecycle = lifecycle;
  }

  get peerAddress(): string | undefined {
    return this.req.socket.remoteAddress?.replace(/^::ffff:(?=\d+\.)/, "");
  }

  get isEncrypted(): boolean {
    return "encrypted" in this.req.socket;
  }

  get hasBody(): boolean {
    return announcesBody(this.req);
  }

  get isGone(): boolean {
    return !this.res.writableEnded && (this.res.destroyed || this.req.socket.destroyed);
  }

  header(name: string): string | undefined {
    const value = this.req.headers[name];
    return typeof value === "string" ? value : Array.isArray(value) ? value.join(", ") : undefined;
  }

  onGone(listener: () => void): void {
    if (this.isGone) {
      listener();
      return;
    }
    const { res, req } = this;
    // A pipelined request's response has no socket yet, and would never close.
    (res.socket ? res : req.socket).once("close", () => {
      if (!res.writableEnded) listener();
    });
  }

  collect(limit: BodyLimit, timeMs: number): Promise<Uint8Array> {
    const { req } = this;
    if (Number(req.headers["content-length"]) > limit.bytes) return Promise.reject(tooLarge(limit));
    if (req.readableEnded || req.destroyed) return this.#consumed();
    this.#invite();
    return new Promise((resolve, reject) => {
      const chunks: Buffer[] = [];
      let size = 0;
      const fail = (error: Error): void => {
        unwatch(deadline);
        req.off("data", onData).pause();
        chunks.length = 0;
        reject(error);
      };
      const onData = (chunk: Buffer): void => {
        if ((size += chunk.length) > limit.bytes) fail(tooLarge(limit));
        else chunks.push(chunk);
      };
      const deadline = { leftMs: timeMs, expire: () => fail(tooSlow(timeMs, "limits.bodyMs")) };
      watch(deadline);
      req.on("data", onData);
      req.on("error", () => fail(callerLeft()));
      req.on("end", () => {
        unwatch(deadline);
        resolve((chunks.length === 1 && chunks[0]) || Buffer.concat(chunks));
      });
    });
  }

  stream(): ReadableStream<Uint8Array> {
    const { req } = this;
    if (req.readableEnded || req.destroyed) return streamOf(this.#consumed());
    let detach: (() => void) | undefined;
    const attach = (controller: ReadableStreamDefaultController<Uint8Array>): (() => void) => {
      const onData = (chunk: Buffer): void => {
        req.pause();
        controller.enqueue(chunk);
      };
      const onEnd = (): void => controller.close();
      const onClose = (): void => {
        if (!req.readableEnded) controller.error(callerLeft());
      };
      if (req.destroyed) onClose();
      req.on("data", onData).on("end", onEnd).on("close", onClose);
      this.isStreaming = true;
      this.#invite();
      return () => req.off("data", onData).off("end", onEnd).off("close", onClose).pause();
    };
    return new ReadableStream<Uint8Array>(
      {
        pull: (controller) => {
          detach ??= attach(controller);
          req.resume();
        },
        // Destroying the request would take the socket with it, and the answer has yet to go out.
        cancel: () => {
          this.isStreaming = false;
          detach?.();
        },
      },
      { highWaterMark: 0 },
    );
  }

  #invite(): void {
    if (this.expectsContinue && !this.res.headersSent) this.res.writeContinue();
    this.expectsContinue = false;
  }

  /** The body of a request whose stream has ended already. */
  #consumed(): Promise<Uint8Array> {
    if (!this.req.readableEnded) return Promise.reject(callerLeft());
    const { rawBody = this.parsedBody } = this.req as { rawBody?: unknown };
    if (rawBody instanceof Uint8Array) return Promise.resolve(rawBody);
    if (!this.hasBody) return Promise.resolve(new Uint8Array());
    const advice = "Put goats before that middleware, or have it keep the bytes in req.rawBody.";
    return Promise.reject(
      new Error(`The host's middleware has read the request's body, and its bytes are gone. ${advice}`),
    );
  }
}
