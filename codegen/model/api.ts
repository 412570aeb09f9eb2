import type { Body, HttpMapping, Parameter, StaticRoute } from "./http.js";
import type { ProtoSchema } from "./protobuf.js";
import type { Docs, Field, Json, NamedTypes, Type } from "./types.js";

/** The resolved design. It is plain data, and everything in it is valid. */
export interface Api<M extends Method = Method> {
  readonly name: string;
  /** The generated CLI's program name. */
  readonly command: string;
  /** Starts the names of the CLI's environment variables: `CELLAR`. */
  readonly environmentPrefix: string;
  readonly title: string;
  readonly version: string;
  readonly description?: string;
  readonly contact?: { readonly name?: string; readonly email?: string; readonly url?: string };
  readonly license?: { readonly name: string; readonly url?: string; readonly identifier?: string };
  readonly termsOfService?: string;
  readonly externalDocs?: { readonly url: string; readonly description?: string };
  readonly servers: readonly Server[];
  /** The first server, with its variables at their defaults. */
  readonly defaultUrl?: string;
  readonly errorFormat: "standard" | "problem";
  readonly strictQuery?: true;
  /** False where the design hides the whole API from the document. */
  readonly documented: boolean;
  readonly extensions: Extensions;
  readonly services: readonly Service<M>[];
  readonly webhooks: readonly Webhook[];
  /** Sorted by name, as the lists below are. */
  readonly types: NamedTypes;
  readonly errors: readonly DesignedError[];
  readonly schemes: readonly Scheme[];
  readonly interceptors: readonly Interceptor[];
  /** Set where the design has tools. */
  readonly mcp?: McpServer;
  /** Set where the design has refinements or steps, which the server takes from the design module. */
  readonly fingerprint?: string;
  /** Set where gRPC carries a method. It is the whole API's, also in the model of one audience. */
  readonly protobuf?: ProtoSchema;
}

export type Extensions = Readonly<Record<`x-${string}`, Json>>;

export interface Server {
  readonly url: string;
  readonly description?: string;
  readonly variables?: Readonly<
    Record<string, { readonly default: string; readonly enum?: readonly string[]; readonly description?: string }>
  >;
}

/** The spellings of a service's or a method's name. */
export interface Names {
  /** As designed: the key in the service, the client and logs. */
  readonly name: string;
  /** Starts its generated names: `Storage`, `StorageShow`. Unique in the API. */
  readonly typeName: string;
  /** In kebab-case: the CLI's command, and a service's folder. Unique among its siblings. */
  readonly slug: string;
}

export interface Service<M extends Method = Method> extends Names {
  readonly description?: string;
  /** Of its description and its static routes. Each method has its own. */
  readonly audience: string;
  readonly methods: readonly M[];
  readonly staticRoutes: readonly StaticRoute[];
  /** Guards the static routes. */
  readonly security: Security;
  readonly documented: boolean;
  readonly tags: readonly string[];
  readonly extensions: Extensions;
}

export interface Webhook {
  /** The event's type: `invoice.paid`. */
  readonly type: string;
  readonly audience: string;
  readonly description?: string;
  /** The event's `data`. */
  readonly payload: Type;
}

export interface View {
  readonly name: string;
  readonly type: Type;
}

export interface SharedParam {
  readonly field: Field;
  /** Its name as a header, or else as a query key, where the API or the service gives it that place. */
  readonly header?: string;
  readonly query?: string;
}

export interface Method extends Names {
  /** Whose documents and SDKs hold it: `public`, unless the design says otherwise. */
  readonly audience: string;
  readonly summary?: string;
  readonly docs: Docs;
  /** With `params`, an unnamed object that holds them too. */
  readonly payload?: Type;
  /** The API's and the service's. Absent where there are none. */
  readonly params?: readonly SharedParam[];
  /** Never beside `views` or `streamingResult`. */
  readonly result?: Type;
  /** Of the `streamingResult` where there is one, which is then the default view. Else they are the result. */
  readonly views?: readonly View[];
  readonly streamingPayload?: Type;
  readonly streamingResult?: Type;
  /** The API's, the service's and its own. */
  readonly errors: readonly DesignedError[];
  readonly security: Security;
  /** Outermost first. */
  readonly interceptors: readonly Interceptor[];
  readonly clientInterceptors: readonly Interceptor[];
  /** Required fields that an interceptor supplies, so that the service or the caller need not. */
  readonly supplied: Readonly<Record<Slot, readonly string[]>>;
  readonly idempotent: boolean;
  readonly idempotencyKey?: "optional" | "required";
  /** Only where it has a date. `docs.deprecated` says the same in words. */
  readonly deprecation?: Deprecation;
  readonly timeout?: number;
  readonly paginate?:
    | { readonly cursor: string; readonly next: string; readonly items: string; readonly link?: undefined }
    | { readonly link: string; readonly items: string; readonly cursor?: undefined; readonly next?: undefined };
  /** Absent where only other transports carry the method. */
  readonly http?: HttpMapping;
  readonly jsonrpc?: JsonRpcMapping;
  readonly grpc?: GrpcMapping;
  readonly mcp?: McpMapping;
  /** Absent where the method is hidden from the document. */
  readonly operation?: { readonly id: string; readonly tags: readonly string[]; readonly extensions: Extensions };
}

/** The dates are ISO dates or date-times. */
export interface Deprecation {
  readonly since?: string;
  readonly sunset?: string;
  readonly use?: string;
}

export interface JsonRpcMapping {
  /** Where calls are posted, with the API's path before it. It has no parameters. */
  readonly path: string;
  /** Unique at its path. */
  readonly name: string;
  /** What `params` is: the payload itself, as an object or an array, or `[payload]`. Absent with no payload. */
  readonly params?: "object" | "array" | "wrapped";
  /** False where the method is hidden from the documents. */
  readonly documented: boolean;
}

export type JsonRpcMethod = Method & { readonly jsonrpc: JsonRpcMapping };

export function hasJsonRpc(method: Method): method is JsonRpcMethod {
  return method.jsonrpc !== undefined;
}

export interface GrpcMapping {
  /** `cellar.v1` */
  readonly package: string;
  /** `StorageService` */
  readonly service: string;
  /** `Show` */
  readonly name: string;
  readonly style?: "goa";
}

export function grpcPath(grpc: GrpcMapping): string {
  return `/${grpc.package}.${grpc.service}/${grpc.name}`;
}

export type GrpcMethod = Method & { readonly grpc: GrpcMapping };

export function hasGrpc(method: Method): method is GrpcMethod {
  return method.grpc !== undefined;
}

export interface McpServer {
  /** With the API's path before it. It has no parameters. */
  readonly path: string;
  readonly instructions?: string;
  readonly oauth?: {
    readonly resource: string;
    readonly authorizationServers: readonly string[];
    readonly metadataPath: string;
  };
}

export interface McpMapping {
  /** The server's. */
  readonly path: string;
  /** Unique in the API. */
  readonly name: string;
  readonly title?: string;
  readonly readOnly: boolean;
  readonly destructive: boolean;
  readonly idempotent: boolean;
  readonly openWorld: boolean;
}

export type McpMethod = Method & { readonly mcp: McpMapping };

export function hasMcp(method: Method): method is McpMethod {
  return method.mcp !== undefined;
}

export function toolsIn({ services }: Pick<Api, "services">): McpMethod[] {
  return services.flatMap(({ methods }) => methods.filter(hasMcp));
}

export type HttpMethod = Method & { readonly http: HttpMapping };
export type HttpService = Service<HttpMethod>;
export type HttpApi = Api<HttpMethod>;

export function hasHttp(method: Method): method is HttpMethod {
  return method.http !== undefined;
}

/** The API as one transport sees it: every service, with only the methods that the transport carries. */
export function withMethods<M extends Method>(api: Api, isCarried: (method: Method) => method is M): Api<M> {
  return { ...api, services: api.services.map((each) => ({ ...each, methods: each.methods.filter(isCarried) })) };
}

export interface DesignedError {
  readonly name: string;
  /** Unique in the API. */
  readonly className: string;
  readonly description?: string;
  /** With a `range`, what stands in where a transport carries no status. */
  readonly status: number;
  /** The thrower picks the status. */
  readonly range?: "4XX" | "5XX" | "default";
  /** The members of an RFC 9457 problem. */
  readonly type?: string;
  readonly title?: string;
  /** Its JSON-RPC code, where the design gives one. */
  readonly jsonrpc?: number;
  /** The name of its gRPC code, where the design gives one. */
  readonly grpc?: string;
  readonly temporary: boolean;
  readonly timeout: boolean;
  readonly fault: boolean;
  /** With the fields that travel as headers, which are left out of the body on the wire. */
  readonly meta?: Type;
  /** A body in place of the standard one, likewise; `null` for none. */
  readonly body?: Type | null;
  /** Of `body`, where it is not `application/json`. */
  readonly contentType?: string;
  /** In place of `contentType`, where `body` travels as anything but one kind of JSON. */
  readonly content?: Body;
  /** Fields of `meta` or `body`. */
  readonly headers: readonly Parameter[];
  /** Headers that the thrower sets by name. */
  readonly declaredHeaders: readonly Parameter[];
}

export interface Scheme {
  readonly kind: "basic" | "apiKey" | "bearer" | "oauth2";
  readonly name: string;
  /** Starts its generated names: `Jwt`. */
  readonly typeName: string;
  readonly description?: string;
  readonly in: "header" | "query" | "cookie";
  /** The name of the header, the query key or the cookie. */
  readonly key: string;
  readonly principal?: Type;
  readonly scopes: Readonly<Record<string, string>>;
  readonly format?: string;
  readonly flows?: Readonly<
    Record<string, { readonly authorizationUrl?: string; readonly tokenUrl?: string; readonly refreshUrl?: string }>
  >;
}

/** Schemes that must all pass. Empty for `"none"`. */
export type Requirement = readonly { readonly scheme: Scheme; readonly scopes: readonly string[] }[];

/** Alternatives. Empty for a public method. */
export type Security = readonly Requirement[];

export const slots = ["payload", "result", "streamingPayload", "streamingResult"] as const;
export type Slot = (typeof slots)[number];

/** Whether the server writes what is in the slot. */
export function isSent(slot: Slot): boolean {
  return slot === "result" || slot === "streamingResult";
}

export interface Interceptor {
  readonly name: string;
  /** Starts its generated names: `Timing`. */
  readonly typeName: string;
  readonly description?: string;
  readonly reads: Readonly<Record<Slot, readonly Field[]>>;
  readonly writes: Readonly<Record<Slot, readonly Field[]>>;
}

/** The views of a slot, where the method has views and they are that slot's. */
export function viewsIn(method: Pick<Method, "views" | "streamingResult">, slot: Slot): readonly View[] | undefined {
  return slot === (method.streamingResult ? "streamingResult" : "result") ? method.views : undefined;
}

/** What a slot may hold: nothing, one type, or one for each view. */
export function typesIn(method: Pick<Method, "views" | Slot>, slot: Slot): Type[] {
  const type = method[slot];
  return viewsIn(method, slot)?.map((view) => view.type) ?? (type ? [type] : []);
}

/** The port that the client and the CLI call by default, where the design's first server is `localhost`. */
export function localPort({ defaultUrl = "" }: Api): number | undefined {
  const port = /^http:\/\/(?:localhost|127\.0\.0\.1):(\d+)/.exec(defaultUrl)?.[1];
  return port === undefined ? undefined : Number(port);
}

/** The error whose body this one's raw bytes hold in another format. */
export function representedError(error: DesignedError, all: readonly DesignedError[]): DesignedError | undefined {
  const other = all.find(({ name }) => name === error.content?.represents);
  const isBeside = other?.status === error.status && other.range === error.range;
  return isBeside && other.body && other.content?.kind !== "bytes" ? other : undefined;
}
