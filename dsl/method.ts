import { declare, type Declaration } from "./declaration.js";
import type { Interceptor } from "./interceptor.js";
import type { FieldOf, Schema, Views } from "./schemas.js";
import type { FieldNames, SharedOptions } from "./shared-options.js";

/** An entry of a service's `methods`, made by `method`. */
export type Method = Declaration<"method">;

/** An option that names a field must not decide what the payload or the result is. */
type FieldIn<S> = FieldOf<NoInfer<S>>;

type ParameterOf<Route> = Route extends `${string}{${infer Name}}${infer Rest}`
  ? (Name extends `*${infer Wildcard}` ? Wildcard : Name) | ParameterOf<Rest>
  : never;

/** The route itself where its parameters are fields, and otherwise a sentence for the editor to show. */
type Checked<Route, Payload> =
  ParameterOf<Route> extends never
    ? Route
    : ParameterOf<Route> extends FieldIn<Payload>
      ? Route
      : `{${Exclude<ParameterOf<Route>, FieldIn<Payload>>}} is not a field of the payload`;

interface CookieOptions {
  readonly name?: string;
  readonly path?: string;
  readonly domain?: string;
  /** Seconds. */
  readonly maxAge?: number;
  readonly httpOnly?: boolean;
  readonly secure?: boolean;
  readonly partitioned?: boolean;
  readonly sameSite?: "strict" | "lax" | "none";
}

interface QueryOptions {
  readonly name?: string;
  /** Puts an array's items under one key, as in `ids=1,2`. Without it the key is repeated. */
  readonly separator?: "," | " " | "|";
}

type BodyFields<Field extends string> = Field | (object & { readonly [F in Field]?: string | readonly string[] });

interface ResponseOptions<Field extends string> {
  readonly headers?: FieldNames<Field>;
  /** Cookies are `HttpOnly; SameSite=Lax; Path=/` unless their options say otherwise. */
  readonly cookies?: readonly Field[] | { readonly [F in Field]?: string | CookieOptions };
  /** The one field that is the whole body, or a field for each media type: `{ report: "application/json", csv: "text/csv" }`. */
  readonly body?: BodyFields<Field>;
  /** The result's media types, where they are not the API's. */
  readonly contentType?: string | readonly string[];
}

interface HttpOptions<Route, Payload, Result> {
  /** Such as `"GET /bottles/{id}"`. Of several, the client takes the first that it can fill. */
  readonly route: Checked<Route, Payload> | readonly Checked<Route, Payload>[];
  readonly query?: readonly FieldIn<Payload>[] | { readonly [F in FieldIn<Payload>]?: string | QueryOptions };
  /** Makes clients write each array in the query or a form as `ids[0]=1&ids[1]=2`. The server reads either way. */
  readonly arrayFormat?: "indices";
  /** Makes each object in the query or a form one value, its JSON: `filter={"a":1}`. The server still reads `filter[a]=1`. */
  readonly objectFormat?: "json";
  readonly headers?: FieldNames<FieldIn<Payload>>;
  readonly cookies?: FieldNames<FieldIn<Payload>>;
  /** The one field that is the whole body, or a field for each media type: `{ pet: "application/json", photo: "image/*" }`. */
  readonly body?: BodyFields<FieldIn<Payload>>;
  /** With a field for each media type: a request may have none of them. */
  readonly optionalBody?: boolean;
  /** The request's media types, where they are not the API's. */
  readonly contentType?: string | readonly string[];
  /** 200, or 204 with no result. With `by`, a field of the result chooses the status and travels as it alone. `"2XX"` promises callers no more than a success. */
  readonly status?: number | "2XX" | { readonly by: FieldIn<Result>; readonly cases: Readonly<Record<string, number>> };
  readonly response?: ResponseOptions<FieldIn<Result>>;
  /** How a `streamingResult` travels. `jsonl` is JSON Lines, whose media type `response.contentType` may change. */
  readonly stream?: "sse" | "websocket" | "jsonl";
  /** The message fields that fill `id` and `event`, and the payload field that takes `Last-Event-ID`. */
  readonly sse?: { readonly id?: string; readonly event?: string; readonly lastEventId?: FieldIn<Payload> };
  /** The largest request body, in bytes. */
  readonly bodyLimit?: number;
}

/** The options that name no field. They stand apart, so that a compiler does not copy them for each method. */
interface PlainMethodOptions extends SharedOptions {
  /** Turns gRPC on or off, whatever the service says. `name` is that of the `rpc`, where it is not this one's. */
  readonly grpc?: boolean | { readonly name?: string };
  /** Turns JSON-RPC on or off, whatever the service says. `name` is the `method` of a call, where it is not this one's. */
  readonly jsonrpc?: boolean | { readonly name?: string };
  /** Makes it an MCP tool or not, whatever the service says. The hints follow the verb and `idempotent` by default. */
  readonly mcp?:
    | boolean
    | {
        /** The default is `service_method`, in snake_case. */
        readonly name?: string;
        /** What an agent shows its user. */
        readonly title?: string;
        /** It changes nothing. */
        readonly readOnly?: boolean;
        /** It may change or remove what exists, and not only add. */
        readonly destructive?: boolean;
        /** A second call with the same arguments changes nothing more. */
        readonly idempotent?: boolean;
        /** It reaches outside the API, as a web search or an email does. */
        readonly openWorld?: boolean;
      };
  /** The messages that the caller sends, over WebSocket. */
  readonly streamingPayload?: Schema;
  /** The messages that the caller receives. With `views`, the service picks one for the whole stream. */
  readonly streamingResult?: Schema | Views;
  /** Whose documents and SDKs hold it, where that is not the service's audience. It hides, and does not guard. */
  readonly audience?: string;
  readonly summary?: string;
  /** `true`, or what to use instead. With ISO dates, responses get the headers `Deprecation` and `Sunset`. */
  readonly deprecated?: boolean | string | { readonly since?: string; readonly sunset?: string; readonly use?: string };
  /** Lets the client retry a POST or PATCH. */
  readonly idempotent?: boolean;
  /** A repeat with the same `Idempotency-Key` gets the first answer, and the method runs once. Clients then retry it. */
  readonly idempotencyKey?: "optional" | "required";
  /** Milliseconds until the caller gets 504. */
  readonly timeout?: number;
  /** Inherited interceptors that do not run for this method, or `true` for all of them. */
  readonly skipInterceptors?: readonly Interceptor[] | boolean;
}

interface MethodOptions<Payload, Result, Route> extends PlainMethodOptions {
  readonly payload?: Payload;
  readonly result?: Result;
  readonly http?: Checked<Route, Payload> | HttpOptions<Route, Payload, Result>;
  /**
   * Gives the client `.all`: the payload field for the cursor, and the result fields for the next one and the items.
   * Or `link` is the result field that holds the next page's URL, or a `Link` header.
   */
  readonly paginate?:
    | {
        readonly cursor: FieldIn<Payload>;
        readonly next: FieldIn<Result>;
        readonly items: FieldIn<Result>;
      }
    | { readonly link: FieldIn<Result>; readonly items: FieldIn<Result> };
}

/**
 * One operation. Goes in a service's `methods`, under its name.
 *
 * @example method({ payload: { id: z.uuid() }, result: Bottle, http: "GET /{id}" })
 */
export function method<
  Payload extends Schema | undefined = undefined,
  Result extends Schema | Views | undefined = undefined,
  Route extends string = string,
>(options: MethodOptions<Payload, Result, Route>): Method {
  return declare("method", "", options, method);
}
