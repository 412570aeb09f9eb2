// What the HTTP transport adds to a call.
import type { FetchCall, FetchFeatures, RequestParts } from "../../fetch/call.js";
import type { Binding, ResponseBinding } from "../../wire/binding.js";
import type { Shape } from "../../wire/shape.js";

export interface HttpCall extends FetchCall {
  readonly descriptor: Binding;
  readonly features: HttpFeatures;
}

/** Without these, the transport writes scalars in the path and the query, and plain JSON bodies. */
export interface HttpFeatures extends FetchFeatures {
  readonly parameters?: ParameterWriter | undefined;
  readonly bodies?: Bodies | undefined;
  /** Reads a response that is more than one status with the result as its JSON body. */
  readonly responses?: ((call: HttpCall, response: Response) => Promise<unknown>) | undefined;
}

/** Writes wildcards and shared path segments, arrays and objects in the query, headers and cookies. */
export interface ParameterWriter {
  readonly url: (call: HttpCall, wire: unknown) => URL;
  readonly writeHeaders: (call: HttpCall, request: RequestParts, wire: unknown) => void;
  /** The method takes an `Idempotency-Key`, and these headers have none. */
  readonly lacksKey: (call: HttpCall, headers: Headers | undefined) => boolean;
}

/** Bodies that are more than plain JSON. */
export interface Bodies {
  /** The payload without its raw body, which is sent as it is. */
  convertible?(call: HttpCall): unknown;
  /** Called for every request. `value` is the body in its wire form, and undefined where there is none. */
  readonly write: (request: RequestParts, value: unknown, call: HttpCall) => void;
  /** Gives the body's wire form. */
  read(response: Response, designed: ResponseBinding, shape: Shape, call: HttpCall): Promise<unknown>;
}
