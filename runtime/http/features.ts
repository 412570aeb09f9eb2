// What generated code plugs in only where a design uses it.
import type { Endpoint } from "../endpoint/endpoint.js";
import type { MaybePromise } from "../maybe-promise.js";
import type { BodyBinding } from "../wire/binding.js";
import type { Shape } from "../wire/shape.js";
import type { RequestContext } from "./request-context.js";
import type { ServerRequest } from "./request.js";
import type { ServedMethod } from "./served.js";
import type { Settings } from "./settings.js";
import type { HttpResponse } from "./types.js";

/** Answers a request whose caller is authenticated and whose payload is valid. */
export type Responder = (payload: unknown, ctx: RequestContext) => MaybePromise<HttpResponse>;

/** Carries a method's streams. It calls the endpoint, which is the method's inside the server's endpoint middleware. */
export type Transport = (method: ServedMethod, endpoint: Endpoint, settings: Settings) => Responder;

/** Multipart and raw bodies. */
export interface BinaryBodies {
  /** The body as a wire value for the validator, or undefined where there is none. `shape` is the body's. */
  read(request: ServerRequest, body: BodyBinding, shape: Shape): MaybePromise<unknown>;
  /** Sets the body of a response that has its status and its mapped headers already. */
  write(value: unknown, body: BodyBinding, response: HttpResponse, request: ServerRequest): void;
}
