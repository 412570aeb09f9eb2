import { acrossCopies } from "../errors/across-copies.js";
import type { DesignedErrorClass } from "../errors/designed-error.js";
import { received, ServiceError } from "../errors/service-error.js";
import type { ClientCall } from "./call.js";

/**
 * - `request`: the call cannot be written as a request, so nothing was sent.
 * - `credentials`: a token could not be obtained.
 * - `network`: no response came, or it was cut.
 * - `timeout`: time ran out.
 * - `response`: the response does not match the design.
 */
export type ClientErrorKind = "request" | "credentials" | "network" | "timeout" | "response";

export interface ClientErrorDetails {
  readonly status?: number;
  readonly headers?: Readonly<Record<string, string>>;
  readonly text?: string;
  readonly cause?: unknown;
}

/** A call that ended without a result or an error from the API. */
export class ClientError extends Error {
  declare readonly name: "ClientError";
  declare readonly kind: ClientErrorKind;
  /** Of the response, where there was one. */
  declare readonly status?: number;
  declare readonly headers?: Readonly<Record<string, string>>;
  /** The start of the response's body. */
  declare readonly text?: string;

  constructor(kind: ClientErrorKind, message: string, details?: ClientErrorDetails) {
    super(message);
    Object.assign(this, { name: "ClientError", kind }, details);
  }
}
acrossCopies(ClientError, "goats.ClientError");

/** A `ClientError` whose message names the method. */
export function callError(
  { descriptor }: ClientCall,
  kind: ClientErrorKind,
  problem: string,
  details?: ClientErrorDetails,
): ClientError {
  return new ClientError(kind, `${descriptor.service}.${descriptor.method}: ${problem}`, details);
}

export function networkError(call: ClientCall, cause: unknown): ClientError {
  return callError(call, "network", "the connection failed", { cause });
}

/** Runs a step that writes a request, and reports what it throws as a `request` error. */
export function asRequestError<T>(call: ClientCall, write: () => T): T {
  try {
    return write();
  } catch (error) {
    throw callError(call, "request", (error as Error).message);
  }
}

/** What a server said of an error. */
export type ErrorFacts = Partial<Omit<ServiceError, "name" | "cause">> & { readonly name?: string | undefined };

/** The method's designed error of this name, which a header may have percent-encoded. */
export function findDesigned({ descriptor }: ClientCall, name: string | undefined): DesignedErrorClass | undefined {
  return descriptor.errors?.find(({ design }) => design.name === name || encodeURI(design.name) === name);
}

/** The error that a server reported. A designed class takes its decoded `body`, or else `facts.meta`. */
export function receivedError(facts: ErrorFacts, Designed?: DesignedErrorClass, ...body: [unknown?]): ServiceError {
  const { name, message, status } = facts;
  const error = Designed
    ? new Designed(...([...body, message, facts] as never[]))
    : new ServiceError(name as string, message, facts);
  return Object.defineProperty(Object.assign(error, { status }), received, {});
}
