// For a transport that is mounted on the HTTP server, so that the body of one request holds one call or more.
import type { SchemeBinding } from "../endpoint/descriptor.js";
import type { Lifecycle } from "../endpoint/lifecycle.js";
import type { Procedure } from "../endpoint/procedure.js";
import { RpcContext, serveCall, type RpcExchange } from "../endpoint/rpc.js";
import type { SentCredential } from "../endpoint/security/credentials.js";
import type { MaybePromise } from "../async.js";
import { essence, isJson } from "../wire/codec.js";
import { decodeUtf8, isDeeper, parseJson, tooDeep } from "../wire/json.js";
import { checkObjects, mostObjects } from "../wire/objects.js";
import { tooLarge, unsupportedMediaType } from "./errors.js";
import type { RequestContext } from "./request-context.js";
import type { ServerRequest } from "./request.js";
import { Route, type RouteHandler } from "./routing/router.js";

export { errorParts } from "./encode/error-response.js";

/** The context of one call in an HTTP request. The caller, the credentials and the context's values are the request's. */
export class MountedCall extends RpcContext {
  /** For `httpRequest(ctx)`. */
  readonly request: ServerRequest;
  readonly #transport: string;
  readonly #outer: RequestContext;

  constructor(transport: string, procedure: Procedure, outer: RequestContext) {
    super(procedure, outer);
    this.request = outer.request;
    this.#transport = transport;
    this.#outer = outer;
    // Middleware may have added fields to the request's logger, or wrapped it.
    if (outer.madeLog) this.log = outer.madeLog.child({ service: this.service, method: this.method });
  }

  get transport(): string {
    return this.#transport;
  }

  get lifecycle(): Lifecycle {
    return this.#outer.lifecycle;
  }

  get remoteAddress(): string | undefined {
    return this.#outer.remoteAddress;
  }

  get isGone(): boolean {
    return this.#outer.isGone;
  }

  header(name: string): string | undefined {
    return this.#outer.header(name);
  }

  sentCredential(scheme: SchemeBinding): SentCredential {
    return this.#outer.sentCredential(scheme);
  }

  isCsrf(): boolean {
    return this.#outer.isCsrf();
  }

  /** Runs the call through the pipeline. Every outcome is a reply. */
  serve<Reply>(exchange: RpcExchange<MountedCall, Reply>): MaybePromise<Reply> {
    return serveCall<MountedCall, Reply>(this, exchange, this.#outer.observers ?? []);
  }

  protected onGone(listener: () => void): void {
    this.request.source.onGone(listener);
  }
}

/** The body, within the server's limits. It has no `text` where the host's own middleware has parsed it. */
export async function readJsonBody(
  request: ServerRequest,
  envelopeDepth: number,
): Promise<{ value: unknown; text?: string }> {
  const mediaType = essence(request.header("content-type") ?? "");
  if (mediaType && !isJson(mediaType)) throw unsupportedMediaType("Content-Type must be application/json");
  const { parsedBody } = request.source;
  if (parsedBody === undefined || parsedBody instanceof Uint8Array) {
    const text = decodeUtf8(await request.bytes());
    request.decodedBytes = text.length;
    const { depth, objects } = request.settings.limits;
    return { value: parseJson(text, depth, objects, envelopeDepth), text };
  }
  const limit = request.bodyLimit("bodyBytes");
  if (Number(request.header("content-length")) > limit.bytes) throw tooLarge(limit);
  const { depth, objects } = request.settings.limits;
  if (isDeeper(parsedBody, depth + envelopeDepth)) throw tooDeep(depth);
  checkObjects(parsedBody, mostObjects(objects, limit.bytes));
  return { value: parsedBody };
}

/** A route by which these methods are called. `cors` and the log's masks learn of their credentials from it. */
export function rpcRoute(
  verb: string,
  path: string,
  procedures: readonly Procedure[],
  handler: RouteHandler,
  requestHeaders?: readonly string[],
): Route {
  const schemes = new Set(procedures.flatMap(({ policy }) => policy?.schemes ?? []));
  const security = schemes.size > 0 ? Array.from(schemes, (scheme) => [{ scheme }]) : undefined;
  return new Route({ verb, pattern: path, procedures, requestHeaders, security, prepare: () => handler });
}
