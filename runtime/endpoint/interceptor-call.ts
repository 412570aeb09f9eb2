// What generated code knows of interceptors. An SDK copies all that these types import, so they import no server part.
import type { Context } from "../context.js";

/** The fields that an interceptor declares. */
export interface InterceptorDesign {
  readonly name: string;
  readonly readPayload?: readonly string[];
  readonly writePayload?: readonly string[];
  readonly writeResult?: readonly string[];
  /** It reads or writes fields of the result. */
  readonly seesResult?: boolean;
}

/** What an interceptor knows of the call that it wraps. */
export interface Call<Payload = unknown, Auth = undefined, MapPayload = MapMessage, MapResult = MapMessage> {
  readonly service: string;
  readonly method: string;
  readonly ctx: Context;
  readonly auth: Auth;
  /** The fields that the interceptor reads. */
  readonly payload: Payload;
  /** Answers with this result, in place of calling `next`. Return it. */
  respond(result: unknown): Promise<never>;
  /**
   * A result as JSON data. Throws where it does not fit the design. Every call from goats has this and `decode`; they
   * are optional so that a test can build a call without them.
   */
  readonly encode?: (result: unknown) => unknown;
  /** The result that `encode` gave this data for, to pass to `respond`. Throws where the data does not fit. */
  readonly decode?: (json: unknown) => unknown;
  /** Passes each message from the caller through a function. Call it before `next`. */
  mapStreamingPayload(map: MapPayload): void;
  /** Passes each message to the caller through a function. */
  mapStreamingResult(map: MapResult): void;
}

export type MapMessage<Reads = unknown, Writes = unknown> = <Message extends Reads>(
  message: Message,
) => (Message & Writes) | Promise<Message & Writes>;
