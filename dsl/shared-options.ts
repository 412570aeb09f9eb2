import type { DesignedError } from "./error.js";
import type { Interceptor } from "./interceptor.js";
import type { Schema } from "./schemas.js";
import type { Requirement } from "./security.js";

export interface ExternalDocs {
  readonly url: string;
  readonly description?: string;
}

export interface OpenApiOptions {
  readonly tags?: readonly string[];
  /** On a method only. The default is `service.method`. */
  readonly operationId?: string;
  readonly [extension: `x-${string}`]: unknown;
}

/** Fields by their own names, or each with its name on the wire. */
export type FieldNames<Field extends string> = readonly Field[] | { readonly [F in Field]?: string };

/** What an API and a service can say of the fields that their methods share. */
export interface ParamOptions {
  /** Fields that join every payload below, such as `{ org: z.string() }`. A client can set them once. */
  readonly params?: Schema;
}

/** Where params travel, if not in the path or where the payload's other fields do. */
export interface ParamPlaces {
  /** These stay headers or metadata on every transport. */
  readonly headers?: FieldNames<string>;
  readonly query?: FieldNames<string>;
}

/** What an API, a service and a method can all say. */
export interface SharedOptions {
  readonly description?: string;
  /** Errors of the API, the service and the method add up. */
  readonly errors?: readonly DesignedError[];
  /** Run on the server, the API's outermost. */
  readonly interceptors?: readonly Interceptor[];
  /** Run in the generated client, the API's outermost. */
  readonly clientInterceptors?: readonly Interceptor[];
  /** Alternatives, of which a caller must meet one; `"none"` is public. The nearest `security` wins. */
  readonly security?: "none" | readonly (Requirement | "none")[];
  /** Additions to the OpenAPI document, or `false` to stay out of it. */
  readonly openapi?: OpenApiOptions | false;
}
