/**
 * - `request`: the call cannot be written as a request, so nothing was sent.
 * - `credentials`: a token could not be obtained.
 * - `network`: no answer came, or it was cut.
 * - `timeout`: time ran out.
 * - `response`: the answer fits nothing in the design.
 */
export type ClientErrorKind = "request" | "credentials" | "network" | "timeout" | "response";

export interface Details {
  readonly status?: number;
  readonly headers?: Readonly<Record<string, string>>;
  readonly text?: string;
  readonly cause?: unknown;
}

/** A call that ended without a result or an error from the API. */
export class ClientError extends Error {
  declare readonly name: "ClientError";
  declare readonly kind: ClientErrorKind;
  /** Of the answer, where there was one. */
  declare readonly status?: number;
  declare readonly headers?: Readonly<Record<string, string>>;
  /** The start of the answer's body. */
  declare readonly text?: string;

  constructor(kind: ClientErrorKind, message: string, details?: Details) {
    super(message);
    Object.assign(this, { name: "ClientError", kind }, details);
  }
}
