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

/** An idempotency key as it came, and the words for where it goes: `the header Idempotency-Key`. */
export interface SentKey {
  readonly value: unknown;
  readonly place: string;
}

/**
 * `read` validates the payload, and may change `wire`, which is the payload as it came. Without `sent`, the key is in
 * the header `Idempotency-Key`.
 */
export type KeyedEndpoint = (read: () => unknown, ctx: Context, wire: unknown, sent: SentKey | undefined) => unknown;

/** The two parts that a method with an idempotency key has: outside its interceptors, and inside them. */
export interface KeyFeature {
  readonly aroundCall: (procedure: Procedure) => KeyedEndpoint;
  /** `unwritten` names the fields of the result that interceptors write. */
  readonly aroundMethod: (method: Endpoint, unwritten: readonly string[]) => Endpoint;
}

/** What generated code gives a server for one method. */
export interface ServedMethod {
  readonly descriptor: MethodDescriptor;
  readonly endpoint: TypedEndpoint;
  /** Validates the whole payload, given as one wire value. */
  readonly read?: Reader | undefined;
  /** `read` may hand on the records and open objects that it is given, and change them, in place of making copies. */
  readonly reusesRecords?: boolean;
  /** Gives the wire form of the whole result, or of each message of a `streamingResult`. */
  readonly encode?: PerView<Encoder> | undefined;
  /** Set where HTTP has a raw body, whose bytes `encode` leaves as they are. */
  readonly binary?: unknown;
  /** Runs the result's codecs, before `encode`. */
  readonly convert?: PerView<Converter | undefined>;
  /** Validates what `encode` gave, for `validateResults`. */
  readonly readResult?: PerView<Reader> | undefined;
  /** Validates each message of a `streamingPayload`. */
  readonly readMessage?: Reader | undefined;
  readonly idempotency?: KeyFeature | undefined;
  /** For every reply that answers this method alone, such as `Sunset`. */
  readonly headers?: Readonly<Record<string, string>> | undefined;
}

/** A server's settings that hold on every transport. */
export interface CallSettings {
  readonly log: LogAdapter;
  readonly limits: { readonly depth: number; readonly issues: number; readonly objects: number };
  readonly validateResults: boolean;
  readonly isProblemFormat: boolean;
  readonly refinements: readonly Refinement[];
  readonly authenticators: object;
  /** As it was given. The methods that take a key check it. */
  readonly idempotency: unknown;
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
  /** Runs in place of `endpoint`, where the method takes an idempotency key. */
  readonly keyed: KeyedEndpoint | undefined;
  #endpoint: Endpoint;
  #middlewareCount = 0;

  constructor(served: Served, settings: CallSettings) {
    this.served = served;
    this.descriptor = served.descriptor;
    this.settings = settings;
    this.policy = securityPolicy(served.descriptor.security);
    this.#endpoint = served.endpoint as Endpoint;
    this.keyed = served.idempotency?.aroundCall(this);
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
