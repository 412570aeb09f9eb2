import { withMiddleware, type Endpoint } from "../endpoint/endpoint.js";
import { isServiceError } from "../errors/service-error.js";
import { isThenable, type MaybePromise } from "../maybe-promise.js";
import type { RouteBinding } from "../wire/binding.js";
import { EncodedBody } from "./decode/encoded-body.js";
import { PayloadReader } from "./decode/payload.js";
import { resultWriter } from "./encode/result-response.js";
import type { Responder } from "./features.js";
import type { RequestContext } from "./request-context.js";
import type { Answer } from "./routing/router.js";
import { secured } from "./security/secured.js";
import type { ServedMethod } from "./served.js";
import type { Settings } from "./settings.js";
import type { HttpResponse } from "./types.js";

function responder(method: ServedMethod, settings: Settings): Responder {
  const endpoint = withMiddleware(method.endpoint as Endpoint, settings.endpointMiddleware);
  if (method.transport) return method.transport(method, endpoint, settings);
  const write = resultWriter(method, settings);
  return (payload, ctx) => {
    const result = endpoint(payload, ctx);
    if (!isThenable(result)) return write(result, ctx.request);
    return Promise.resolve(result).then((settled) => write(settled, ctx.request));
  };
}

function decoding(method: ServedMethod, route: RouteBinding, settings: Settings, respond: Responder): Answer {
  const { read, binary } = method;
  if (!read) return (ctx) => respond(undefined, ctx);
  const payload = new PayloadReader(route, method.binding, read, settings);
  const { body } = route;
  if (!body) {
    const { misplaced } = payload;
    return (ctx) => {
      const { request } = ctx;
      if (!misplaced.isPossible || !request.source.hasBody) return respond(payload.withoutBody(request), ctx);
      return misplaced
        .inStrayBody(request)
        .then((issues) => ctx.expired ?? respond(payload.withoutBody(request, issues), ctx));
    };
  }

  const refuse = (error: unknown, ctx: RequestContext): never => {
    if (!isServiceError(error) || error.name !== "decode_payload") throw error;
    return payload.withBadBody(ctx.request, error.name, error.message, error.cause);
  };
  // A caller who has had a 504 must not find later that the method ran.
  const proceed = (decoded: unknown, ctx: RequestContext): MaybePromise<HttpResponse> =>
    ctx.expired ?? respond(payload.withBody(ctx.request, decoded), ctx);

  if (body.kind !== "encoded") {
    return (ctx) =>
      new Promise((resolve) => resolve(binary?.read(ctx.request, body, payload.bodyShape))).then(
        (decoded) => proceed(decoded, ctx),
        (error: unknown) => refuse(error, ctx),
      );
  }

  const encoded = new EncodedBody(body, payload.bodyShape, settings);
  return (ctx) => {
    const { request } = ctx;
    const codec = encoded.codec(request);
    const parsed = request.source.parsedBody;
    if (parsed !== undefined && !(parsed instanceof Uint8Array)) {
      let adopted: unknown;
      try {
        adopted = encoded.adopt(parsed, codec, request);
      } catch (error) {
        refuse(error, ctx);
      }
      return proceed(adopted, ctx);
    }
    return request.bytes().then((bytes) => {
      let decoded: unknown;
      try {
        decoded = encoded.decode(bytes, codec, request);
      } catch (error) {
        refuse(error, ctx);
      }
      return proceed(decoded, ctx);
    });
  };
}

/** Authenticates, decodes and validates, calls the endpoint and encodes. */
export function methodAnswer(method: ServedMethod, route: RouteBinding, settings: Settings): Answer {
  const { security, timeout } = method.binding;
  const answer = secured(decoding(method, route, settings, responder(method, settings)), security);
  if (timeout === undefined) return answer;
  return (ctx) => {
    ctx.abortAfter(timeout);
    return answer(ctx);
  };
}
