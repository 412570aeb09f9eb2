// What the design says of a method, apart from any transport. Servers, clients and the CLI read the same one.
import type { DesignedErrorClass } from "../errors/designed-error.js";
import type { Shape } from "../wire/shape.js";

export interface SchemeBinding {
  readonly name: string;
  readonly kind: "basic" | "apiKey" | "bearer" | "oauth2";
  readonly in: "header" | "query" | "cookie";
  /** The name of the header, the query key or the cookie. */
  readonly key: string;
}

/** Schemes that must all pass. Empty for `"none"`. */
export type RequirementBinding = { readonly scheme: SchemeBinding; readonly scopes?: string[] }[];

export interface JsonRpcBinding {
  readonly path: string;
  /** Where it is not the method's. */
  readonly name?: string;
  /** What `params` is: the payload itself, as an object or an array, or `[payload]`. Absent with no payload. */
  readonly params?: "object" | "array" | "wrapped";
}

export interface GrpcBinding {
  /** `/cellar.v1.StorageService/Show` */
  readonly path: string;
  readonly style?: "goa";
}

/**
 * A transport extends this with its own mapping.
 *
 * Its lists are plain arrays, here and in `Shape`: a user's compiler takes far longer over a literal that it checks
 * against a tuple or a readonly array, and a large design has thousands.
 */
export interface MethodDescriptor {
  readonly service: string;
  readonly method: string;
  readonly payload?: Shape;
  /** The payload's shared params. One with a `header` travels as that on every transport. */
  readonly params?: Readonly<Record<string, { readonly header?: string }>>;
  readonly result?: Shape;
  readonly views?: Readonly<Record<string, Shape>>;
  readonly streamingPayload?: Shape;
  readonly streamingResult?: Shape;
  readonly errors?: DesignedErrorClass[];
  /** Alternatives. */
  readonly security?: RequirementBinding[];
  readonly idempotent?: boolean;
  readonly idempotencyKey?: "optional" | "required";
  /** By `cursor` and `next`, or by `link`. */
  readonly paginate?: {
    readonly cursor?: string;
    readonly next?: string;
    readonly link?: string;
    readonly items: string;
  };
  readonly timeout?: number;
  readonly jsonrpc?: JsonRpcBinding;
  readonly grpc?: GrpcBinding;
}
