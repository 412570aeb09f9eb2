// JSON-RPC on the HTTP server. It finds each call's method and writes the outcome: the pipeline does the rest.
import type { MethodDescriptor } from "../endpoint/descriptor.js";
import type { Encoded } from "../endpoint/encode.js";
import { throwIfOverdue } from "../endpoint/endpoint.js";
import type { Procedure, SentKey } from "../endpoint/procedure.js";
import { messageOf, report, type Failure } from "../endpoint/report.js";
import type { ServerContext } from "../endpoint/server-context.js";
import { issueAt, withinDepth, type Decoded } from "../endpoint/validate.js";
import { isServiceError, ServiceError, type Issue } from "../errors/service-error.js";
import type { RequestContext } from "../http/request-context.js";
import { errorParts, MountedCall, readJsonBody, rpcRoute } from "../http/rpc.js";
import type { ServerTransport } from "../http/served.js";
import type { HttpResponse } from "../http/types.js";
import type { MaybePromise } from "../async.js";
import type { Problem } from "../validate/check.js";
import { writeBytes } from "../wire/scalars.js";
import { isRecord, pathText, shortKey } from "../wire/values.js";
import { codes, envelopeDepth, invalidRequest, readRequests, type Request } from "./envelope.js";

type Methods = ReadonlyMap<string, Procedure>;

interface Outcome {
  /** The response's `"result":…` or `"error":…`. */
  readonly member: string;
  readonly error?: ServiceError;
  readonly headers?: HttpResponse["headers"];
}

/** Its message names the place in the request, since the body is the whole envelope. */
function issueUnder(root: string, problem: Problem): Issue {
  const message = problem.message ?? `${pathText(root, problem.path.map(shortKey))} ${problem.text}`;
  return issueAt("body", problem.path, { ...problem, message });
}

function decodeParams(params: unknown, { descriptor, settings }: Procedure): Decoded {
  const layout = descriptor.jsonrpc?.params;
  const read = (value: unknown, root = "params"): Decoded => ({
    ...withinDepth(value, settings),
    locate: (problem) => issueUnder(root, problem),
  });
  const isEmpty = params === undefined || (Array.isArray(params) && params.length === 0);
  // Many clients send `[]` for no params, whatever the method takes.
  if (layout === "object") return read(isEmpty ? {} : params);
  if (layout === "array") return read(params ?? []);
  if (isEmpty || (Array.isArray(params) && params.length === 1)) {
    return read((params as unknown[] | undefined)?.[0], "params[0]");
  }
  const problem = { name: "invalid_field_type", text: "", message: "params must be an array of one value" };
  throw new ServiceError(problem.name, problem.message, { issues: [issueAt("body", [], problem)] });
}

/** An encoder leaves bytes as they are where HTTP sends them as a raw body: the whole result, or one field. */
function withBase64(wire: unknown): unknown {
  if (wire instanceof Uint8Array) return writeBytes(wire);
  const raw = isRecord(wire) ? Object.keys(wire).find((name) => wire[name] instanceof Uint8Array) : undefined;
  return raw === undefined ? wire : { ...(wire as object), [raw]: withBase64((wire as Record<string, unknown>)[raw]) };
}

function writeResult({ wire, view }: Encoded, { isReplay, procedure }: MountedCall): Outcome {
  const body = withBase64(wire) ?? null;
  const member = `"result":${JSON.stringify(view === undefined ? body : { view, body })}`;
  return { member, headers: { ...procedure.served.headers, ...(isReplay && { "idempotent-replayed": "true" }) } };
}

function codeOf({ error, design }: Failure): number {
  if (design) return design.jsonrpc ?? codes.serverError;
  if (error.issues.length > 0 || error.name === "decode_payload") return codes.invalidParams;
  return error.fault ? codes.internalError : codes.serverError;
}

function writeError(failure: Failure, ctx: ServerContext, code: number): Outcome {
  const { error } = failure;
  const { headers, body = "null" } = errorParts(failure, ctx);
  const message = messageOf(failure);
  const data = `{"name":${JSON.stringify(error.name)},"body":${body}}`;
  return { member: `"error":{"code":${code},"message":${JSON.stringify(message)},"data":${data}}`, error, headers };
}

function writeFailure(failure: Failure, call: MountedCall): Outcome {
  const code = codeOf(failure);
  call.statusCode = String(code);
  const outcome = writeError(failure, call, code);
  return { ...outcome, headers: { ...call.procedure.served.headers, ...outcome.headers } };
}

/** The outcome of a request that reaches no method. */
function refuse(code: number, error: ServiceError, ctx: RequestContext): Outcome {
  return report(error, ctx, (failure) => writeError(failure, ctx, code));
}

/** One header cannot tell a batch's calls apart. Ignoring it would let a caller think that a repeat is safe. */
function keyInBatch(ctx: RequestContext): SentKey {
  const place = "the header Idempotency-Key of a request that is no batch";
  if (ctx.header("idempotency-key") === undefined) return { value: undefined, place };
  throw new ServiceError(
    "idempotency_key_invalid",
    "a batch cannot carry an idempotency key: send this call by itself",
  );
}

function serve(
  request: Request,
  methods: Methods,
  ctx: RequestContext,
  sentKey?: () => SentKey,
): MaybePromise<Outcome> {
  if (request.kind === "invalid") return refuse(codes.invalidRequest, invalidRequest(request.problem), ctx);
  const procedure = methods.get(request.method);
  if (!procedure) {
    const message = `this path has no method ${JSON.stringify(shortKey(request.method))}`;
    return refuse(codes.methodNotFound, new ServiceError("method_not_found", message, { status: 404 }), ctx);
  }
  const call = new MountedCall("jsonrpc", procedure, ctx);
  call.attributes = { "jsonrpc.protocol.version": "2.0" };
  return call.serve({
    decode: () => decodeParams(request.params, procedure),
    write: writeResult,
    writeFailure,
    sentKey,
  });
}

function responseText(id: string, { member }: Outcome): string {
  return `{"jsonrpc":"2.0","id":${id},${member}}`;
}

function loneResponse(id: string | undefined, outcome: Outcome): HttpResponse {
  const { error } = outcome;
  if (id === undefined) return { status: 204, headers: {} };
  const status = error && { "goats-status": String(error.status) };
  const headers = { ...outcome.headers, ...status, "content-type": "application/json" };
  return { status: 200, headers, body: responseText(id, outcome), error };
}

function batchTooLarge(limit: number): ServiceError {
  const message = `this call did not run: the batch's answers passed ${limit} bytes (limits.batchBytes); send it again in another batch`;
  return new ServiceError("batch_too_large", message, { status: 413, temporary: true });
}

async function serveBatch(requests: readonly Request[], methods: Methods, ctx: RequestContext): Promise<HttpResponse> {
  const { batchBytes } = ctx.settings.limits;
  const encoder = new TextEncoder();
  const responses: Uint8Array[] = [];
  let size = 0;
  for (const request of requests) {
    throwIfOverdue(ctx);
    if (ctx.isGone) ctx.signal.throwIfAborted();
    const isLeftOut = size > batchBytes && request.kind === "call" && request.id !== undefined;
    const outcome = isLeftOut
      ? refuse(codes.serverError, batchTooLarge(batchBytes), ctx)
      : await serve(request, methods, ctx, () => keyInBatch(ctx));
    if (request.id === undefined) continue;
    const bytes = encoder.encode((size === 0 ? "[" : ",") + responseText(request.id, outcome));
    responses.push(bytes);
    size += bytes.length;
  }
  if (size === 0) return { status: 204, headers: {} };
  const body = new Uint8Array(size + 1);
  let at = 0;
  for (const bytes of [...responses, encoder.encode("]")]) {
    body.set(bytes, at);
    at += bytes.length;
  }
  return { status: 200, headers: { "content-type": "application/json" }, body };
}

async function handle(methods: Methods, ctx: RequestContext): Promise<HttpResponse> {
  let requests: Request | Request[];
  try {
    const { value, text } = await readJsonBody(ctx.request, envelopeDepth);
    requests = readRequests(value, text, ctx.settings.limits.batch);
  } catch (error) {
    if (!isServiceError(error) || error.name !== "decode_payload") throw error;
    return loneResponse("null", refuse(codes.parseError, error, ctx));
  }
  if (Array.isArray(requests)) return serveBatch(requests, methods, ctx);
  throwIfOverdue(ctx);
  return loneResponse(requests.id, await serve(requests, methods, ctx));
}

/** Each method under its name, and under `service.name`, which the OpenRPC document uses for a name that is not unique. */
function methodsAmong(procedures: readonly Procedure[]): Methods {
  const nameOf = ({ jsonrpc, method }: MethodDescriptor): string => jsonrpc?.name ?? method;
  return new Map([
    ...procedures.map((each) => [`${each.descriptor.service}.${nameOf(each.descriptor)}`, each] as const),
    ...procedures.map((each) => [nameOf(each.descriptor), each] as const),
  ]);
}

export const jsonRpc: ServerTransport = {
  title: "JSON-RPC",
  carries: ({ descriptor }) => descriptor.jsonrpc !== undefined,
  routes(procedures) {
    const paths = new Set(procedures.flatMap(({ descriptor }) => descriptor.jsonrpc?.path ?? []));
    return Array.from(paths, (path) => {
      const here = procedures.filter(({ descriptor }) => descriptor.jsonrpc?.path === path);
      const methods = methodsAmong(here);
      return rpcRoute("POST", path, here, (ctx) => handle(methods, ctx));
    });
  },
};
