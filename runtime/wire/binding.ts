import type { MethodDescriptor } from "../endpoint/descriptor.js";
import type { Scalar, WireNames, XmlNode } from "./shape.js";

export type { RequirementBinding, SchemeBinding } from "../endpoint/descriptor.js";

export interface BodyBinding {
  /** `encoded` goes through a codec. `bytes`, `byteStream` and `file` are the raw body, read as that type. */
  readonly kind: "encoded" | "multipart" | "bytes" | "byteStream" | "file";
  /** The one field that is the whole body. Without it, the body holds all that travels nowhere else. */
  readonly field?: string;
  /** An empty body is valid. */
  readonly optional?: boolean;
  /** The default first. Absent for JSON alone. */
  readonly mediaTypes?: string[];
  /** Media types and ranges that hold JSON without being named for it. */
  readonly asJson?: string[];
  /** The root element, where the design names it. */
  readonly xml?: XmlNode;
  /** The bodies that other media types have in place of this one. */
  readonly others?: BodyBinding[];
}

export interface RouteBinding {
  readonly verb: string;
  /** Its `{parameters}` are fields of the payload. */
  readonly path: string;
  readonly query?: WireNames;
  /** Query keys whose one value holds all the items of an array, each with what parts them. */
  readonly separators?: Readonly<Record<string, string>>;
  /** An object in the query or a form may be JSON text. */
  readonly objectFormat?: "json";
  readonly headers?: WireNames;
  readonly cookies?: WireNames;
  readonly body?: BodyBinding;
  /** The payload is no object: it is the route's one parameter. */
  readonly bare?: boolean;
}

export interface CookieAttributes {
  readonly path?: string;
  readonly domain?: string;
  /** Seconds. 0 removes the cookie. */
  readonly maxAge?: number;
  readonly httpOnly?: boolean;
  readonly secure?: boolean;
  readonly partitioned?: boolean;
  readonly sameSite?: "strict" | "lax" | "none";
}

export interface ResponseBinding {
  readonly status: number;
  readonly view?: string;
  /** The value of the `statusBy` field that chooses this response. */
  readonly when?: Scalar;
  readonly headers?: WireNames;
  readonly cookies?: WireNames;
  /** By field, beyond the defaults. */
  readonly cookieAttributes?: Readonly<Record<string, CookieAttributes>>;
  readonly body?: BodyBinding;
}

/** A method with its HTTP mapping. */
export interface Binding extends MethodDescriptor {
  readonly routes: RouteBinding[];
  readonly responses: ResponseBinding[];
  readonly statusBy?: string;
  readonly stream?: "sse" | "websocket" | "jsonl";
  /** The media type of JSON Lines, where it is not `application/jsonl`. */
  readonly streamType?: string;
  /** The message fields that fill `id` and `event`, and the payload field that takes `Last-Event-ID`. */
  readonly sse?: { readonly id?: string; readonly event?: string; readonly lastEventId?: string };
  readonly bodyLimit?: number;
}

export function hasRoutes(descriptor: MethodDescriptor): descriptor is Binding {
  return "routes" in descriptor;
}

/** The fields of the result that travel as cookies. */
export function cookieFields({ responses }: Binding): string[] {
  return [...new Set(responses.flatMap(({ cookies }) => Object.keys(cookies ?? {})))];
}

/** The route that a client takes. Every method has one. */
export function firstRoute({ routes }: Binding): RouteBinding {
  return routes[0] as RouteBinding;
}

export function firstResponse({ responses }: Binding): ResponseBinding {
  return responses[0] as ResponseBinding;
}
