// HTTP's part in a call: where a route's payload comes from, and how its result is written.
import type { Exchange } from "../endpoint/invoke.js";
import type { Procedure } from "../endpoint/procedure.js";
import type { Decoded } from "../endpoint/validate.js";
import { isServiceError } from "../errors/service-error.js";
import type { MaybePromise } from "../async.js";
import type { Binding, BodyBinding, RouteBinding } from "../wire/binding.js";
import { bodiesOf, bodyFor, mediaTypesOf } from "../wire/media-types.js";
import { EncodedBody } from "./decode/encoded-body.js";
import { parametersOf, type Parameter } from "./decode/parameters.js";
import { PayloadReader } from "./decode/payload.js";
import { strictQuery } from "./decode/strict-query.js";
import { cookieUnwrapper, markingReplays, resultWriter } from "./encode/result-response.js";
import { unsupportedMediaType } from "./errors.js";
import type { RequestContext } from "./request-context.js";
import type { ServerRequest } from "./request.js";
import type { BinaryBodies, HttpMethod } from "./served.js";
import type { Settings } from "./settings.js";
import type { HttpResponse } from "./types.js";

type Decoder = (ctx: RequestContext) => MaybePromise<Decoded>;

/** Adds the problems of the request's other parts to the error for a body that cannot be read. */
function refuse(error: unknown, payload: PayloadReader, request: ServerRequest): never {
  if (!isServiceError(error) || error.name !== "decode_payload") throw error;
  return payload.withBadBody(request, error.name, error.message, error.cause);
}

function withoutBody(payload: PayloadReader): Decoder {
  const { misplaced } = payload;
  return ({ request }) => {
    if (!misplaced.isPossible || !request.source.hasBody) return payload.withoutBody(request);
    return misplaced.inStrayBody(request).then((issues) => payload.withoutBody(request, issues));
  };
}

function withBinaryBody(payload: PayloadReader, body: BodyBinding, binary: BinaryBodies | undefined): Decoder {
  return ({ request }) =>
    new Promise((resolve) => resolve(binary?.read(request, body, payload.bodyShape))).then(
      (value) => payload.withBody(request, value),
      (error: unknown) => refuse(error, payload, request),
    );
}

function withEncodedBody(payload: PayloadReader, encoded: EncodedBody, reusesRecords: boolean | undefined): Decoder {
  return ({ request }) => {
    const codec = encoded.codec(request);
    const decode = (sent: unknown): Decoded => {
      let value: unknown;
      try {
        value = sent instanceof Uint8Array ? encoded.decode(sent, codec, request) : encoded.adopt(sent, codec, request);
      } catch (error) {
        refuse(error, payload, request);
      }
      const decoded = payload.withBody(request, value);
      // What a host has parsed, or a user's codec, is theirs.
      return reusesRecords && (!codec || codec.isBounded) && sent instanceof Uint8Array
        ? { ...decoded, reusesRecords }
        : decoded;
    };
    const parsed = request.source.parsedBody;
    return parsed === undefined || parsed instanceof Uint8Array ? request.bytes().then(decode) : decode(parsed);
  };
}

function decoder(
  { read, binary, reusesRecords }: HttpMethod,
  binding: Binding,
  route: RouteBinding,
  parameters: readonly Parameter[],
  settings: Settings,
): Decoder {
  if (!read) return () => ({ value: undefined });
  const payload = new PayloadReader(route, binding, parameters, read, settings);
  const { body } = route;
  if (!body) return withoutBody(payload);
  if (body.kind !== "encoded") return withBinaryBody(payload, body, binary);
  return withEncodedBody(
    payload,
    new EncodedBody(body, payload.bodyShape, settings, route.objectFormat),
    reusesRecords,
  );
}

/** Reads the body that the request's media type stands for. */
function choosingDecoder(
  method: HttpMethod,
  binding: Binding,
  route: RouteBinding,
  parameters: readonly Parameter[],
  settings: Settings,
): Decoder {
  const bodies = bodiesOf(route.body);
  const decoders = new Map(
    bodies.map((body) => [body, decoder(method, binding, { ...route, body }, parameters, settings)]),
  );
  return (ctx) => {
    const { source } = ctx.request;
    const body = bodyFor(route.body, source.header("content-type")) ?? (source.hasBody ? undefined : route.body);
    const decode = body && decoders.get(body);
    if (!decode) throw unsupportedMediaType(`Content-Type must be ${bodies.flatMap(mediaTypesOf).join(" or ")}`);
    return decode(ctx);
  };
}

export function routeExchange(
  procedure: Procedure<HttpMethod>,
  binding: Binding,
  route: RouteBinding,
  settings: Settings,
): Exchange<RequestContext, HttpResponse> {
  const { served } = procedure;
  const write = resultWriter(binding, served.binary, settings);
  const parameters = parametersOf(route, binding);
  const strict = settings.isStrictQuery ? strictQuery(binding, route, parameters) : undefined;
  return {
    precheck: strict?.check,
    decode: (route.body?.others ? choosingDecoder : decoder)(
      served,
      binding,
      route,
      strict?.parameters ?? parameters,
      settings,
    ),
    unwrap: cookieUnwrapper(binding),
    write: binding.idempotencyKey ? markingReplays(write, binding) : write,
    stream: served.stream?.(procedure, binding),
  };
}
