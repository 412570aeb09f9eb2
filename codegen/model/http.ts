import type { Field, Scalar, Type } from "./types.js";

export interface CookieAttributes {
  readonly path?: string;
  readonly domain?: string;
  readonly maxAge?: number;
  readonly httpOnly?: boolean;
  readonly secure?: boolean;
  readonly partitioned?: boolean;
  readonly sameSite?: "strict" | "lax" | "none";
}

export type Separator = "," | " " | "|";

/** A field that travels outside the body, as text. */
export interface Parameter {
  readonly in: "path" | "query" | "header" | "cookie";
  /** Its name on the wire. */
  readonly name: string;
  /** For a payload that is not an object, a stand-in that has the parameter's name. */
  readonly field: Field;
  /** `{*rest}` */
  readonly wildcard?: true;
  /** Between the items of an array in the query, in place of a repeated key. */
  readonly separator?: Separator;
  /** Of a response cookie, beyond the defaults. */
  readonly attributes?: CookieAttributes;
}

export interface Body {
  /** `encoded` goes through a codec. `bytes`, `byteStream` and `file` are the raw body, read as that type. */
  readonly kind: "encoded" | "multipart" | "bytes" | "byteStream" | "file";
  /** What the body holds, without the fields that travel elsewhere. */
  readonly type: Type;
  /** The one field that is the whole body. */
  readonly field?: string;
  /** False where an empty body is valid. */
  readonly required: boolean;
  /** The default first. A raw body whose type the caller or the service chooses has the range of all types. */
  readonly mediaTypes: readonly string[];
}

export interface Route {
  readonly verb: string;
  /** With the API's and the service's paths before it: `/bottles/{id}`, `/files/{*rest}`. */
  readonly path: string;
  readonly parameters: readonly Parameter[];
  readonly body?: Body;
}

/** One way to succeed. A result has one for each view, and for each value that chooses a status. */
export interface Success {
  readonly status: number;
  readonly view?: string;
  /** The value of the `statusBy` field that chooses this status. */
  readonly when?: Scalar;
  /** Headers and cookies. */
  readonly parameters: readonly Parameter[];
  readonly body?: Body;
}

export type Stream =
  | /** `id` and `event` are message fields. The payload's `lastEventId` field is among the route's headers too. */
    { readonly kind: "sse"; readonly id?: string; readonly event?: string; readonly lastEventId?: string }
  | { readonly kind: "websocket" };

export interface HttpMapping {
  /** Never empty. */
  readonly routes: readonly Route[];
  /** A stream has one, with no body: 200 for SSE and 101 for WebSocket. */
  readonly successes: readonly Success[];
  readonly statusBy?: string;
  readonly stream?: Stream;
  /** Clients give an index to each item in the query or a form, and not only to those that are no scalars. */
  readonly arrayFormat?: "indices";
  readonly bodyLimit?: number;
}

/** A route of a service that no method answers. */
export type StaticRoute = { readonly path: string } & (
  | { readonly kind: "files"; readonly source: string }
  | { readonly kind: "redirect"; readonly to: string; readonly status: number }
);
