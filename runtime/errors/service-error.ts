import { acrossCopies } from "./across-copies.js";

/** One thing that is wrong with a request. */
export interface Issue {
  readonly in: "path" | "query" | "header" | "cookie" | "body";
  /** Where the caller sent it, by its names on the wire. */
  readonly path: readonly (string | number)[];
  /** Its path in the payload, by the design's names, so that a form can show it. Older servers send none. */
  readonly field?: readonly (string | number)[];
  readonly name: string;
  readonly message: string;
}

/** What an error carries beside its name and message. */
export interface ServiceErrorOptions<Meta = unknown> {
  /** Without one: 500 for a fault, 504 for a timeout, 503 if temporary, else 400. */
  readonly status?: number | undefined;
  readonly temporary?: boolean | undefined;
  readonly timeout?: boolean | undefined;
  readonly fault?: boolean | undefined;
  readonly meta?: Meta;
  readonly issues?: readonly Issue[] | undefined;
  /** Goes to the log, never to the caller. */
  readonly cause?: unknown;
  /** Sent with the response. */
  readonly headers?: Readonly<Record<string, string | readonly string[]>> | undefined;
  readonly id?: string | undefined;
}

/** Marks an error that a client received, which a server must not pass on as its own. */
export const received = Symbol.for("goats.received");

/** Starts the names of the headers that hold the standard fields of an error with no body. */
export const attributePrefix = "goa-attribute-";

/** The last eight of nine digits. An id is no secret, and `randomId` would be in every client's bundle. */
const newId = (): string => (36 ** 8 * (1 + Math.random())).toString(36).slice(1, 9);

/** An error that is meant for the caller. */
export class ServiceError<Name extends string = string, Meta = unknown> extends Error {
  declare readonly name: Name;
  /** New for each occurrence. It is in the response and in the log. */
  declare readonly id: string;
  declare readonly status: number;
  declare readonly temporary: boolean;
  declare readonly timeout: boolean;
  declare readonly fault: boolean;
  declare readonly meta: Meta;
  declare readonly issues: readonly Issue[];
  declare readonly headers: Readonly<Record<string, string | readonly string[]>>;

  constructor(name: Name, message: string = name, options: ServiceErrorOptions<Meta> = {}) {
    // Error takes `cause` alone, and only where the key is there.
    super(message, options);
    const { temporary = false, timeout = false, fault = false, meta, issues = [], headers = {} } = options;
    const { id = newId(), status = fault ? 500 : timeout ? 504 : temporary ? 503 : 400 } = options;
    Object.assign(this, { name, id, status, temporary, timeout, fault, meta, issues, headers });
  }
}
acrossCopies(ServiceError, "goats.error");

export function isServiceError(value: unknown): value is ServiceError {
  return value instanceof ServiceError;
}

type Defaults = Pick<ServiceErrorOptions, "status" | "temporary" | "timeout" | "fault" | "headers"> & {
  readonly message?: string;
};

/**
 * Makes a class for an error that has no place in the design.
 *
 * @example class QuotaError extends errorClass("quota_exceeded", { status: 429, temporary: true }) {}
 */
export function errorClass<const Name extends string, Meta = unknown>(
  name: Name,
  defaults: Defaults = {},
): new (message?: string, options?: ServiceErrorOptions<Meta>) => ServiceError<Name, Meta> {
  return class extends ServiceError<Name, Meta> {
    constructor(message = defaults.message, options: ServiceErrorOptions<Meta> = {}) {
      super(name, message, { ...defaults, ...options, headers: { ...defaults.headers, ...options.headers } });
    }
  };
}
