import { bodyFor } from "../wire/media-types.js";
import { parse as parseCookies } from "cookie";
import { bareAddress, forwardedEntry } from "../endpoint/peer.js";
import { Pairs } from "../wire/pairs.js";
import { bounded, collect, streamOf } from "./body.js";
import { compressionFormat, decompressed } from "./decompress.js";
import { tooLarge } from "./errors.js";
import type { Route, Router } from "./routing/router.js";
import type { Settings } from "./settings.js";
import type { BodyLimit, RequestSource } from "./source.js";
import type { HttpRequest } from "./types.js";

const verbatim = { decode: (text: string): string => text };

/** A request as goats sees it. All that a call may not need is worked out when first read. */
export class ServerRequest implements HttpRequest {
  readonly source: RequestSource;
  readonly settings: Settings;
  readonly router: Router;
  readonly method: string;
  readonly path: string;
  /** The query as it was sent, without its `?`. */
  readonly search: string;
  /** Answers the request: a designed route, a mount, or a refusal. */
  readonly target: Route;
  /** The route's parameters in order, not decoded. */
  readonly captures: string[] = [];
  /** The size of the body once it is decoded, and how many values defaults have added to it. */
  decodedBytes = 0;
  filledDefaults = 0;
  readonly #outer: ServerRequest | undefined;
  #params: Record<string, string> | undefined;
  #query: URLSearchParams | undefined;
  #pairs: Pairs | undefined;
  #cookies: Record<string, string | undefined> | undefined;
  #bytes: Promise<Uint8Array> | undefined;

  /** `url` is the request line's target. `outer` is the same request in the server that mounts this one. */
  constructor(
    source: RequestSource,
    method: string,
    url: string,
    router: Router,
    settings: Settings,
    outer?: ServerRequest,
  ) {
    const local = url.startsWith("/") ? url : url.replace(/^https?:\/\/[^/?]*\/?/i, "/");
    const mark = local.indexOf("?");
    this.source = source;
    this.settings = settings;
    this.router = router;
    this.method = method;
    this.path = mark < 0 ? local : local.slice(0, mark);
    this.search = mark < 0 ? "" : local.slice(mark + 1);
    this.target = router.find(method, this.path, this.captures);
    this.#outer = outer;
    if (outer) this.#bytes = outer.#bytes;
  }

  get route(): string | undefined {
    return this.target.pattern;
  }

  get params(): Readonly<Record<string, string>> {
    return (this.#params ??= Object.fromEntries(
      this.target.names.map((name, index) => [name, decodeURIComponent(this.captures[index] ?? "")]),
    ));
  }

  get query(): URLSearchParams {
    return (this.#query ??= new URLSearchParams(`?${this.search}`));
  }

  get pairs(): Pairs {
    const { queryParameters, depth } = this.settings.limits;
    return (this.#pairs ??= new Pairs(this.search, "query", queryParameters, depth));
  }

  get remoteAddress(): string | undefined {
    const forwarded = this.#forwarded("x-forwarded-for");
    return forwarded === undefined ? this.source.peerAddress : bareAddress(forwarded);
  }

  get host(): string | undefined {
    return this.#forwarded("x-forwarded-host") ?? this.source.header("host");
  }

  get scheme(): string {
    return this.#forwarded("x-forwarded-proto") ?? (this.source.isEncrypted ? "https" : "http");
  }

  header(name: string): string | undefined {
    return this.source.header(name.toLowerCase());
  }

  /** What a log shows of a request, or of a context that holds one. The query and the headers may hold a credential. */
  toJSON(): object {
    return { method: this.method, path: this.path, route: this.route };
  }

  [Symbol.for("nodejs.util.inspect.custom")](): object {
    return this.toJSON();
  }

  /** Not decoded. Go puts quotes around a value that has a space or a comma. */
  cookie(name: string): string | undefined {
    this.#cookies ??= parseCookies(this.source.header("cookie") ?? "", verbatim);
    return this.#cookies[name]?.replace(/^"(.*)"$/, "$1");
  }

  /** The method's own limit, or else the server's for this kind of body. */
  bodyLimit(kind: "bodyBytes" | "multipartBytes" | "none"): BodyLimit {
    const designed = this.target.binding?.bodyLimit;
    if (designed !== undefined) return { bytes: designed, option: "the method's bodyLimit" };
    return { bytes: kind === "none" ? Infinity : this.settings.limits[kind], option: `limits.${kind}` };
  }

  bytes(): Promise<Uint8Array> {
    return this.#bytes ?? this.#keep(this.#collect());
  }

  /** The middleware of a server that mounts this one may ask for the body afterwards. */
  #keep(bytes: Promise<Uint8Array>): Promise<Uint8Array> {
    this.#bytes ??= bytes;
    return this.#outer ? this.#outer.#keep(bytes) : bytes;
  }

  /** The body without buffering, decompressed. Throws at once where its announced length is past the limit. */
  stream(limit: BodyLimit): ReadableStream<Uint8Array> {
    const format = this.#bytes ? undefined : this.#compression();
    const sent = this.#sent(limit);
    return format ? bounded(decompressed(sent, format), limit, this.settings.limits.stallMs) : sent;
  }

  #sent(limit: BodyLimit): ReadableStream<Uint8Array> {
    const { source, settings } = this;
    if (Number(source.header("content-length")) > limit.bytes) throw tooLarge(limit);
    return bounded(this.#bytes ? streamOf(this.#bytes) : source.stream(), limit, settings.limits.stallMs);
  }

  #collect(): Promise<Uint8Array> {
    const { source, settings } = this;
    const kind = bodyFor(this.target.body, source.header("content-type"))?.kind;
    const isUpload = kind === "multipart" || kind === "file";
    const limit = this.bodyLimit(isUpload ? "multipartBytes" : "bodyBytes");
    const whole = source.header("content-encoding") ? undefined : source.collect(limit, settings.limits.bodyMs);
    return whole ?? this.#collectStream(limit);
  }

  /** Inflates only a body that has all arrived, so that a sender who stalls holds no more memory than it has sent. */
  async #collectStream(limit: BodyLimit): Promise<Uint8Array> {
    const { bodyMs, stallMs } = this.settings.limits;
    const format = this.#compression();
    const sent = collect(this.#sent(limit), bodyMs);
    if (!format) return sent;
    await sent;
    return collect(bounded(decompressed(streamOf(sent), format), limit, stallMs), bodyMs);
  }

  /** A host that has read the body has decompressed it too. */
  #compression(): ReturnType<typeof compressionFormat> | undefined {
    const encoding = this.source.header("content-encoding");
    if (!encoding || this.source.parsedBody !== undefined || !this.source.hasBody) return undefined;
    return encoding.toLowerCase() === "identity" ? undefined : compressionFormat(encoding);
  }

  #forwarded(name: string): string | undefined {
    return forwardedEntry(this.source, name, this.settings.proxies);
  }
}
