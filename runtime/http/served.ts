// What generated code hands to `createServer`. The optional parts are plugged in only where a design uses them.
import type { RequirementBinding } from "../endpoint/descriptor.js";
import type { Procedure, ServedMethod } from "../endpoint/procedure.js";
import type { MaybePromise } from "../async.js";
import type { Binding, BodyBinding } from "../wire/binding.js";
import type { Shape } from "../wire/shape.js";
import type { RequestContext } from "./request-context.js";
import type { ServerRequest } from "./request.js";
import type { Route } from "./routing/router.js";
import type { DesignSettings, Settings } from "./settings.js";
import type { Handler, HttpResponse } from "./types.js";

/** Carries a method's streams, for a request whose caller is authenticated and whose payload is valid. */
export type StreamCarrier = (
  procedure: Procedure,
  binding: Binding,
) => (payload: unknown, ctx: RequestContext) => MaybePromise<HttpResponse>;

/** Multipart and raw bodies. */
export interface BinaryBodies {
  /** The body as a wire value for the validator, or undefined where there is none. `shape` is the body's. */
  read(request: ServerRequest, body: BodyBinding, shape: Shape): MaybePromise<unknown>;
  /** Sets the body of a response that has its status and its mapped headers already. */
  write(value: unknown, body: BodyBinding, response: HttpResponse, request: ServerRequest): void;
}

/** A method with what its routes need. It has routes where its descriptor is a `Binding`. */
export interface HttpMethod extends ServedMethod {
  readonly stream?: StreamCarrier | undefined;
  readonly binary?: BinaryBodies | undefined;
}

/** A GET route that no method answers: files, or a redirect. */
export interface ServedStatic {
  readonly path: string;
  readonly security?: readonly RequirementBinding[];
  readonly handler: Handler;
}

export interface ServedService {
  readonly name: string;
  readonly methods: (implementation: never, interceptors: never) => readonly HttpMethod[];
  readonly statics?: readonly ServedStatic[];
}

/** A transport beside plain HTTP. */
export interface ServerTransport {
  /** For messages: `JSON-RPC`. */
  readonly title: string;
  readonly carries: (procedure: Procedure) => boolean;
  /** Mounts the methods that it carries on the HTTP server: see `rpcRoute`. Absent where it has a port of its own. */
  readonly routes?: (procedures: readonly Procedure[], settings: Settings) => Route[];
}

export interface ServedApi extends DesignSettings {
  readonly services: readonly ServedService[];
  readonly transports?: readonly ServerTransport[];
}
