import type { Context } from "../context.js";
import type { ServiceError } from "../errors/service-error.js";
import type { LogAdapter } from "../log/adapter.js";
import type { Reader } from "../validate/check.js";
import type { Refinement } from "../validate/refinement.js";
import type { Encoder } from "../wire/convert.js";
import type { Converter } from "./conversions.js";
import type { MethodDescriptor } from "./descriptor.js";
import { withMiddleware, type Endpoint, type EndpointMiddleware, type TypedEndpoint } from "./endpoint.js";
import { securityPolicy, type SecurityPolicy } from "./security/credentials.js";

/** One function, or one for each view. */
export type PerView<T> = T | Readonly<Record<string, T>>;

/** What generated code gives a server for one method. */
export interface ServedMethod {
  readonly descriptor: MethodDescriptor;
  readonly endpoint: TypedEndpoint;
  /** Validates the whole payload, given as one wire value. */
  readonly read?: Reader | undefined;
  /** Gives the wire form of the whole result, or of each message of a `streamingResult`. */
  readonly encode?: PerView<Encoder> | undefined;
  /** Runs the result's codecs, before `encode`. */
  readonly convert?: PerView<Converter | undefined>;
  /** Validates what `encode` gave, for `validateResults`. */
  readonly readResult?: PerView<Reader> | undefined;
  /** Validates each message of a `streamingPayload`. */
  readonly readMessage?: Reader | undefined;
}

/** A server's settings that hold on every transport. */
export interface CallSettings {
  readonly log: LogAdapter;
  readonly limits: { readonly depth: number; readonly issues: number };
  readonly validateResults: boolean;
  readonly isProblemFormat: boolean;
  readonly refinements: readonly Refinement[];
  readonly authenticators: object;
  /** Set on the server, for every context. */
  readonly values: Map<object, unknown>;
  readonly endpointMiddleware: EndpointMiddleware[];
  readonly onError: ((error: ServiceError, ctx: Context) => unknown) | undefined;
}

/** One method of one server. Every transport calls the same one. */
export class Procedure<Served extends ServedMethod = ServedMethod> {
  readonly served: Served;
  readonly descriptor: MethodDescriptor;
  readonly settings: CallSettings;
  readonly policy: SecurityPolicy | undefined;
  #endpoint: Endpoint;
  #middlewareCount = 0;

  constructor(served: Served, settings: CallSettings) {
    this.served = served;
    this.descriptor = served.descriptor;
    this.settings = settings;
    this.policy = securityPolicy(served.descriptor.security);
    this.#endpoint = served.endpoint as Endpoint;
  }

  /** `storage.show` */
  get name(): string {
    return `${this.descriptor.service}.${this.descriptor.method}`;
  }

  /** The method inside its interceptors and the server's endpoint middleware, which can be added at any time. */
  get endpoint(): Endpoint {
    const { endpointMiddleware } = this.settings;
    if (this.#middlewareCount !== endpointMiddleware.length) {
      this.#endpoint = withMiddleware(this.served.endpoint as Endpoint, endpointMiddleware);
      this.#middlewareCount = endpointMiddleware.length;
    }
    return this.#endpoint;
  }
}
