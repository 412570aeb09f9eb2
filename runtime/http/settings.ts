import type { Context } from "../context.js";
import type { CallSettings } from "../endpoint/procedure.js";
import type { ServiceError } from "../errors/service-error.js";
import type { LogAdapter } from "../log/adapter.js";
import { createLogger } from "../log/logger.js";
import { longestDelay } from "../async.js";
import { refuseUnknown } from "../options.js";
import type { Refinement } from "../validate/refinement.js";
import type { Codec, WireCodec } from "../wire/codec.js";

export interface Limits {
  /** A body that is decoded, before and after decompression, or all such parts of a multipart body. Default: 1 MiB. */
  readonly bodyBytes: number;
  /** The time in which such a body must arrive. Default: 300 s. */
  readonly bodyMs: number;
  /** A whole multipart body. Default: 32 MiB. */
  readonly multipartBytes: number;
  /** Default: 1,000. */
  readonly multipartParts: number;
  /** Levels of nesting. Default: 128. */
  readonly depth: number;
  /** Objects and arrays in a decoded body or message, for each MiB of it. Default: 175,000. */
  readonly objects?: number;
  /** Chunks of a body, where they average under 2 bytes, on Node. Default: 100,000. */
  readonly tinyChunks?: number;
  /** Problems reported for one request. Default: 20. */
  readonly issues: number;
  /** Of a query or a form. Default: 1,000. */
  readonly queryParameters: number;
  /** One WebSocket message. Default: 1 MiB. */
  readonly messageBytes: number;
  /** How long a stream or a response may make no progress, either way. Default: 60 s. */
  readonly stallMs: number;
  /** Between a quiet stream's heartbeats or pings. Default: 15 s. */
  readonly heartbeatMs: number;
  /** Requests of one HTTP/1.1 connection that are under way at once, on Node. Later ones wait. Default: 16. */
  readonly pipelinedRequests?: number;
  /** Calls in one JSON-RPC or MCP batch. Default: 100. */
  readonly batch?: number;
  /** Once the answers of a JSON-RPC batch pass this size, its other calls do not run. Default: 16 MiB. */
  readonly batchBytes?: number;
  /** A larger result of an MCP tool is left out. Default: 256 KiB. */
  readonly toolResultBytes?: number;
}

const defaultLimits: Required<Limits> = {
  bodyBytes: 2 ** 20,
  bodyMs: 300_000,
  multipartBytes: 32 * 2 ** 20,
  multipartParts: 1000,
  depth: 128,
  objects: 175_000,
  tinyChunks: 100_000,
  issues: 20,
  queryParameters: 1000,
  messageBytes: 2 ** 20,
  stallMs: 60_000,
  heartbeatMs: 15_000,
  pipelinedRequests: 16,
  batch: 100,
  batchBytes: 16 * 2 ** 20,
  toolResultBytes: 256 * 2 ** 10,
};

export interface FormattedError {
  readonly status?: number;
  readonly headers?: Readonly<Record<string, string>>;
  /** Text and bytes are sent as they are, and anything else as JSON. */
  readonly body: unknown;
}

/** The options that every design's `createServer` takes, beside its services. */
export interface ServerOptions {
  readonly log?: LogAdapter | undefined;
  readonly limits?: Partial<Limits> | undefined;
  /** Reshapes an error's response, the framework's own too. `undefined` keeps the standard one. */
  readonly formatError?: ((error: ServiceError, ctx: Context) => FormattedError | undefined) | undefined;
  /** Sees every error that is sent. For an unexpected exception, `error.cause` is the original. */
  readonly onError?: ((error: ServiceError, ctx: Context) => unknown) | undefined;
  /** Checks every constraint of results, beyond their types. */
  readonly validateResults?: boolean | undefined;
  /** For media types that goats has no codec for, or in place of its own. */
  readonly codecs?: readonly Codec[] | undefined;
  /** Believes `X-Forwarded-*`: `true` for one proxy in front, or the number of proxies. */
  readonly trustProxy?: boolean | number | undefined;
  /** Other origins whose pages may write with a cookie or basic credential: `https://app.example.com`. */
  readonly trustedOrigins?: readonly string[] | undefined;
}

/** What the design sets for the whole API. */
export interface DesignSettings {
  readonly errorFormat?: "problem";
  readonly strictQuery?: boolean;
  /** Beyond JSON. */
  readonly codecs?: readonly WireCodec[];
  readonly refinements?: readonly Refinement[];
}

export interface Implementations {
  readonly services: object;
  readonly auth?: object | undefined;
  readonly interceptors?: object | undefined;
  readonly idempotency?: object | undefined;
}

/** What all the requests of one server share. */
export interface Settings extends CallSettings, Pick<ServerOptions, "formatError"> {
  readonly limits: Required<Limits>;
  readonly codecs: readonly WireCodec[];
  readonly proxies: number;
  readonly isStrictQuery: boolean;
  readonly trustedOrigins: ReadonlySet<string>;
}

const optionNames = `services auth interceptors idempotency log limits formatError onError validateResults codecs
  trustProxy trustedOrigins`.split(/\s+/);

/** The defaults, with each limit that is given in its place. */
export function withLimits<T extends object>(defaults: T, given: Partial<NoInfer<T>> = {}): T {
  refuseUnknown("limits", given, Object.keys(defaults));
  const entries = Object.entries<unknown>(given).filter(([, value]) => value !== undefined);
  const checked = entries.map(([name, value]) => {
    if (typeof value !== "number" || !(value > 0)) throw new TypeError(`limits.${name} must be a number above 0.`);
    return [name, name.endsWith("Ms") ? Math.min(value, longestDelay) : value] as const;
  });
  return { ...defaults, ...Object.fromEntries(checked) };
}

export function checkedOrigin(origin: string, option: string): string {
  if (/^[a-z][a-z\d+.-]*:\/\/[^/*\s]+$/i.test(origin)) return origin.toLowerCase();
  throw new TypeError(`${option} holds "${origin}". Write a whole origin with no path: https://app.example.com`);
}

/** Both fit the type as they are. But pino would drop every field, and winston every error's text and stack. */
export function checkedLog(log: LogAdapter): LogAdapter {
  const maker = "levelVal" in log ? "pino" : "transports" in log && "exceptions" in log ? "winston" : undefined;
  if (maker) throw new TypeError(`log is a ${maker} logger. Pass ${maker}Adapter(logger), from goats/log.`);
  return log;
}

export function resolveSettings(api: DesignSettings, options: ServerOptions & Implementations): Settings {
  refuseUnknown("createServer", options, optionNames);
  const proxies = Number(options.trustProxy ?? 0);
  if (!Number.isInteger(proxies) || proxies < 0) {
    throw new TypeError("trustProxy must be true, false, or the number of proxies in front of the server.");
  }
  return {
    log: options.log ? checkedLog(options.log) : createLogger(),
    limits: withLimits(defaultLimits, options.limits),
    formatError: options.formatError,
    onError: options.onError,
    validateResults: options.validateResults ?? false,
    codecs: [...(options.codecs ?? []), ...(api.codecs ?? [])],
    proxies,
    trustedOrigins: new Set(options.trustedOrigins?.map((origin) => checkedOrigin(origin, "trustedOrigins"))),
    isStrictQuery: api.strictQuery ?? false,
    isProblemFormat: api.errorFormat === "problem",
    refinements: api.refinements ?? [],
    authenticators: options.auth ?? {},
    idempotency: options.idempotency,
    values: new Map(),
    endpointMiddleware: [],
  };
}
