// What generated code hands to `createServer`.
import type { TypedEndpoint } from "../endpoint/endpoint.js";
import type { Reader } from "../validate/check.js";
import type { Refinement } from "../validate/refinement.js";
import type { Binding, RequirementBinding } from "../wire/binding.js";
import type { WireCodec } from "../wire/codec.js";
import type { Encoder } from "../wire/convert.js";
import type { BinaryBodies, Transport } from "./features.js";
import type { Handler } from "./types.js";

/** One function, or one for each view. */
export type PerView<T> = T | Readonly<Record<string, T>>;

export interface ServedMethod {
  readonly binding: Binding;
  readonly endpoint: TypedEndpoint;
  /** Checks the whole payload, gathered from every part of the request as one wire value. */
  readonly read?: Reader;
  /** Gives the wire form of the whole result, or of each message of a `streamingResult`. */
  readonly encode?: PerView<Encoder>;
  /** Checks what `encode` gave, for `validateResults`. */
  readonly readResult?: PerView<Reader>;
  /** Checks each message of a `streamingPayload`. */
  readonly readMessage?: Reader;
  readonly transport?: Transport;
  readonly binary?: BinaryBodies;
}

/** A GET route that no method answers: files, or a redirect. */
export interface ServedStatic {
  readonly path: string;
  readonly security?: readonly RequirementBinding[];
  readonly handler: Handler;
}

export interface ServedService {
  readonly name: string;
  readonly methods: (implementation: never, interceptors: never) => readonly ServedMethod[];
  readonly statics?: readonly ServedStatic[];
}

export interface ServedApi {
  readonly services: readonly ServedService[];
  readonly errorFormat?: "problem";
  /** Beyond JSON. */
  readonly codecs?: readonly WireCodec[];
  readonly refinements?: readonly Refinement[];
}
