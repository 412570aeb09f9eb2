import type { Field, NamedTypes, Scalar, Type } from "./types.js";
import { deref } from "./walk.js";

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
  /** Those of `mediaTypes` that hold JSON without being named for it: `text/json`, or a range. */
  readonly asJson?: readonly string[];
  /** Of a raw body: the field or the error whose value it holds, and whose schema documents give it. */
  readonly represents?: string;
  /** The bodies that other media types have in place of this one. `required` then asks for one of them all. */
  readonly others?: readonly Body[];
}

/** The body of each media type. */
export function bodiesOf(body: Body | undefined): readonly Body[] {
  return body ? [body, ...(body.others ?? [])] : [];
}

/** For making examples: the payload or result that has the `kept` bodies of a choice, and none of its others. */
export function withBodies(type: Type, whole: Body | undefined, kept: readonly Body[], types: NamedTypes): Type {
  const target = deref(type, types);
  if (!whole?.others || whole.field === undefined) return type;
  if (target.kind === "union")
    return { ...target, members: target.members.map((each) => withBodies(each, whole, kept, types)) };
  if (target.kind !== "object") return type;
  const fields = target.fields.flatMap((field) => {
    const isBody = (body: Body): boolean => body.field === field.name;
    if (kept.some(isBody)) return [{ ...field, optional: false }];
    return bodiesOf(whole).some(isBody) ? [] : [field];
  });
  return { ...target, fields };
}

export interface Route {
  readonly verb: string;
  /** With the API's and the service's paths before it: `/bottles/{id}`, `/files/{*rest}`. */
  readonly path: string;
  readonly parameters: readonly Parameter[];
  readonly body?: Body;
}

/** How a method spells the values of its query and its form. */
export type Spelling = Pick<HttpMapping, "arrayFormat" | "objectFormat">;

/** One way to succeed. A result has one for each view, and for each value that chooses a status. */
export interface Success {
  readonly status: number;
  /** What documents give in place of `status`. */
  readonly range?: "2XX";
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
  | { readonly kind: "jsonl"; readonly mediaType: string }
  | { readonly kind: "websocket" };

export interface HttpMapping {
  /** Never empty. */
  readonly routes: readonly Route[];
  /** A stream has one, with no body: 101 for WebSocket, and otherwise 200. */
  readonly successes: readonly Success[];
  readonly statusBy?: string;
  readonly stream?: Stream;
  /** Clients give an index to each item in the query or a form, and not only to those that are no scalars. */
  readonly arrayFormat?: "indices";
  /** An object in the query or a form is JSON text, and not a key for each field. */
  readonly objectFormat?: "json";
  readonly bodyLimit?: number;
}

/** A route of a service that no method answers. */
export type StaticRoute = { readonly path: string } & (
  | { readonly kind: "files"; readonly source: string }
  | { readonly kind: "redirect"; readonly to: string; readonly status: number }
);
