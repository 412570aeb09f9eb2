import type { IncomingMessage, ServerResponse } from "node:http";
import type { Http2ServerRequest } from "node:http2";
import { Readable } from "node:stream";
import { streamOf } from "../http/body.js";
import { Chunks } from "../http/chunks.js";
import { callerLeft } from "../errors/fault.js";
import { tooLarge, tooSlow } from "../http/errors.js";
import type { Lifecycle } from "../endpoint/lifecycle.js";
import type { BodyLimit, RequestSource } from "../http/source.js";
import { BodyDeadline } from "../http/body-deadline.js";
import { ChunkCount } from "../wire/chunk-count.js";
import { interceptPush, joinSmallChunks, smallBytes } from "./small-chunks.js";

/** What a request of `node:http2` has in place of HTTP/1's framing. */
export function http2Of(req: IncomingMessage): Pick<Http2ServerRequest, "stream" | "aborted"> | undefined {
  return req.httpVersionMajor === 2 ? (req as unknown as Http2ServerRequest) : undefined;
}

/** Infinity for a body whose length is not known. */
function announcedBytes(req: IncomingMessage): number {
  const length = req.headers["content-length"];
  if (length !== undefined) return Number(length);
  const isOpen = req.headers["transfer-encoding"] !== undefined || http2Of(req)?.stream.endAfterHeaders === false;
  return isOpen ? Infinity : 0;
}

export const announcesBody = (req: IncomingMessage): boolean => announcedBytes(req) > 0;

/** After the response, Node reads a request to its end, unless it believes that someone else does. */
export function keepFromNode(req: IncomingMessage): void {
  (req as { _consuming?: boolean })._consuming = true;
}

/** Node drops the headers past its count, so a request with very many may have a body that it does not announce. */
const fewHeaders = 64;

const asBuffer = (bytes: Uint8Array): Buffer =>
  Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

/** A request of `node:http` or `node:http2`. It makes no `Request`, `Headers` or `AbortController`. */
export class NodeSource implements RequestSource {
  readonly req: IncomingMessage;
  readonly res: ServerResponse;
  readonly lifecycle: Lifecycle;
  parsedBody: unknown = undefined;
  /** The caller waits for `100 Continue`, which goes out at the first read. */
  expectsContinue = false;
  /** Someone reads the body as a stream, perhaps while the response is sent. */
  isStreaming = false;
  /** The answer came first, and some of the body has been thrown away. */
  isDiscarded = false;
  /** A host and its middleware see the request too. */
  isShared = true;
  /** The body goes past the request's stream. */
  #isTaken = false;
  /** Only for a body whose length is not announced. */
  #count: ChunkCount | undefined;
  #onRefusal: ((refusal: Error) => void) | undefined;

  constructor(req: IncomingMessage, res: ServerResponse, lifecycle: Lifecycle) {
    this.req = req;
    this.res = res;
    this.lifecycle = lifecycle;
  }

  get peerAddress(): string | undefined {
    const address = this.req.socket.remoteAddress;
    return address?.startsWith("::ffff:") && address.includes(".") ? address.slice(7) : address;
  }

  get isEncrypted(): boolean {
    return (this.req.socket as { encrypted?: boolean }).encrypted === true;
  }

  get hasBody(): boolean {
    return announcesBody(this.req);
  }

  get isGone(): boolean {
    const http2 = http2Of(this.req);
    // Node itself ends the response of a stream that was reset.
    if (http2) return http2.aborted;
    return !this.res.writableEnded && (this.res.destroyed || this.req.socket.destroyed);
  }

  header(name: string): string | undefined {
    const value = this.req.headers[name] ?? (name === "host" ? this.req.headers[":authority"] : undefined);
    return typeof value === "string" ? value : Array.isArray(value) ? value.join(", ") : undefined;
  }

  onGone(listener: () => void): void {
    if (this.isGone) {
      listener();
      return;
    }
    const { res, req } = this;
    const onClose = (): void => {
      if (this.isGone) listener();
    };
    if (res.socket) {
      res.once("close", onClose);
      return;
    }
    // A pipelined request's response has no socket yet, and would never close.
    req.socket.once("close", onClose);
    res.once("finish", () => req.socket.off("close", onClose));
  }

  /** Call it once the request is known to be ours, in the turn in which it arrived. */
  claimBody(tinyChunks: number): void {
    const bytes = announcedBytes(this.req);
    if (bytes < smallBytes || this.req.complete) return;
    // HTTP/2 has frames whatever the length.
    if (bytes === Infinity || this.req.httpVersionMajor > 1)
      this.#count = new ChunkCount(tinyChunks, (refusal) => this.#onRefusal?.(refusal));
    if (!this.#isTaken) joinSmallChunks(this.req, this.#count);
  }

  /** Spares Node the work of ending a stream that holds nothing, unless someone waits for that. */
  skipEnd(): void {
    const { req } = this;
    if (this.isShared || (!this.#isTaken && this.hasBody) || req.rawHeaders.length > fewHeaders * 2) return;
    if (req.listenerCount("end") + req.listenerCount("close") > 0) return;
    keepFromNode(req);
    // The parser lets go of a request at that end. Without it, an idle connection would hold its last body.
    const { parser } = req.socket as { parser?: { incoming: unknown } | null };
    if (req.complete && parser?.incoming === req) parser.incoming = null;
  }

  collect(limit: BodyLimit, timeMs: number): Promise<Uint8Array> {
    const { req } = this;
    if (Number(req.headers["content-length"]) > limit.bytes) return Promise.reject(tooLarge(limit));
    if (this.#isSpent) return this.#consumed();
    this.#invite();
    return new Promise((resolve, reject) => {
      let chunks = new Chunks();
      const fail = (error: Error): void => {
        deadline.clear();
        stop();
        chunks = new Chunks();
        reject(error);
      };
      const onData = (chunk: Uint8Array): void => {
        if (chunks.size + chunk.length > limit.bytes) fail(tooLarge(limit));
        else chunks.add(chunk);
      };
      const onEnd = (): void => {
        deadline.clear();
        if (this.#isCut) reject(callerLeft());
        else resolve(asBuffer(chunks.join()));
        // The listeners live as long as the request does.
        chunks = new Chunks();
      };
      const deadline = new BodyDeadline(timeMs, () => fail(tooSlow(timeMs, "limits.bodyMs")));
      this.#onRefusal = fail;
      req.on("error", () => fail(callerLeft()));
      const stop = this.#read(onData, onEnd);
    });
  }

  /** Gives the way to stop reading. A body that has not begun comes straight from the parser, and skips the stream. */
  #read(onData: (chunk: Uint8Array) => void, onEnd: () => void): () => void {
    const { req } = this;
    const isBegun = req.complete || req.readableLength > 0 || req.readableFlowing !== null;
    if (this.isShared || isBegun || req.push !== Readable.prototype.push) {
      req.on("data", onData).on("end", onEnd);
      return () => req.off("data", onData).pause();
    }
    this.#isTaken = true;
    const push = interceptPush(req, (chunk) => {
      if (chunk && this.#count?.admits(chunk) === false) return false;
      if (chunk) onData(chunk);
      else {
        push(null);
        onEnd();
      }
      return true;
    });
    return () => {
      this.#isTaken = false;
      Reflect.deleteProperty(req, "push");
      joinSmallChunks(req.pause(), this.#count);
    };
  }

  stream(): ReadableStream<Uint8Array> {
    const { req } = this;
    if (this.#isSpent) return streamOf(this.#consumed());
    let detach: (() => void) | undefined;
    const attach = (controller: ReadableStreamDefaultController<Uint8Array>): (() => void) => {
      const onData = (chunk: Buffer): void => {
        req.pause();
        controller.enqueue(chunk);
      };
      const onEnd = (): void => (this.#isCut ? controller.error(callerLeft()) : controller.close());
      const onClose = (): void => {
        if (!req.readableEnded) controller.error(callerLeft());
      };
      this.#onRefusal = (refusal) => {
        detach?.();
        controller.error(refusal);
      };
      if (req.destroyed) onClose();
      else if (this.#count?.refusal) throw this.#count.refusal;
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

  get #isSpent(): boolean {
    return this.#isTaken || this.req.readableEnded || this.req.destroyed || this.#count?.refusal !== undefined;
  }

  /** Node ends a body as if it were whole, also where some was discarded, or its HTTP/2 stream was reset. */
  get #isCut(): boolean {
    return this.isDiscarded || http2Of(this.req)?.aborted === true;
  }

  #invite(): void {
    if (this.expectsContinue && !this.res.headersSent) this.res.writeContinue();
    this.expectsContinue = false;
  }

  /** The body of a request whose stream has ended already. */
  #consumed(): Promise<Uint8Array> {
    if (this.#count?.refusal) return Promise.reject(this.#count.refusal);
    if (this.isDiscarded || (!this.req.readableEnded && !this.#isTaken)) return Promise.reject(callerLeft());
    const { rawBody = this.parsedBody } = this.req as { rawBody?: unknown };
    if (rawBody instanceof Uint8Array) return Promise.resolve(rawBody);
    if (!this.hasBody) return Promise.resolve(new Uint8Array());
    const advice = "Put goats before that middleware, or have it keep the bytes in req.rawBody.";
    return Promise.reject(
      new Error(`The host's middleware has read the request's body, and its bytes are gone. ${advice}`),
    );
  }
}
