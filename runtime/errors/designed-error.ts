import type { XmlNode, WireNames, Shape } from "../wire/shape.js";
import { ServiceError, type ServiceErrorOptions } from "./service-error.js";

export interface ErrorDesign<Name extends string = string> {
  readonly name: Name;
  readonly status: number;
  /** The thrower picks the status. */
  readonly range?: "4XX" | "5XX" | "default";
  /** The members of an RFC 9457 problem. */
  readonly type?: string;
  readonly title?: string;
  /** Its JSON-RPC code, where that is not -32000. */
  readonly jsonrpc?: number;
  /** The name of its gRPC code, such as `NOT_FOUND`, where that does not follow from `status`. */
  readonly grpc?: string;
  /** Used where the thrower gives none. */
  readonly message?: string;
  readonly temporary?: boolean;
  readonly timeout?: boolean;
  readonly fault?: boolean;
  readonly meta?: Shape;
  /** A body in place of the standard one; `null` for none. */
  readonly body?: Shape | null;
  /** Of `body`, where it is not `application/json`. */
  readonly contentType?: string;
  /** In place of `contentType`, where `body` travels as anything but one kind of JSON. */
  readonly content?: {
    readonly kind: "encoded" | "bytes";
    readonly mediaTypes: string[];
    readonly asJson?: string[];
    readonly xml?: XmlNode;
  };
  /** Fields of `meta` or `body` that travel as headers. */
  readonly headers?: WireNames;
  /** Given only where `meta` or `body` has defaults, so that other clients do not bundle it. */
  readonly fill?: (data: unknown, design: ErrorDesign) => unknown;
}

/** What a thrower may say. The status and the flags are the design's, so that the document stays true. */
export type ThrowOptions = Pick<ServiceErrorOptions, "cause" | "headers" | "id" | "issues">;

export interface DesignedErrorClass {
  new (...args: never[]): ServiceError;
  readonly design: ErrorDesign;
}

type MessageArgs<Meta> = [Meta] extends [undefined]
  ? [message?: string, options?: ThrowOptions]
  : Record<string, never> extends Meta
    ? [message?: string, options?: ThrowOptions & { readonly meta?: Meta }]
    : [message: string, options: ThrowOptions & { readonly meta: Meta }];

export interface BodyError<Name extends string, Body> extends ServiceError<Name, undefined> {
  readonly body: Body;
}

export interface ErrorBase<Name extends string, Meta = undefined, MetaInput = Meta> {
  new (...args: MessageArgs<MetaInput>): ServiceError<Name, Meta>;
  readonly design: ErrorDesign;
}

export interface BodyErrorBase<Name extends string, Body, BodyInput = Body> {
  new (body: BodyInput, message?: string, options?: ThrowOptions): BodyError<Name, Body>;
  readonly design: ErrorDesign;
}

/** The base of a generated error class. */
export function designedError<Name extends string, Meta = undefined, MetaInput = Meta>(
  design: ErrorDesign<Name>,
): ErrorBase<Name, Meta, MetaInput> {
  return class extends ServiceError {
    static readonly design = design;

    constructor(message = design.message, options?: ServiceErrorOptions) {
      const { status, temporary, timeout, fault } = design;
      const { meta = design.meta && {} } = { ...options };
      super(design.name, message, {
        ...options,
        meta: design.fill?.(meta, design) ?? meta,
        status,
        temporary,
        timeout,
        fault,
      });
    }
  } as never;
}

/** The base of a generated error class that has a body of its own. */
export function designedBodyError<Name extends string, Body, BodyInput = Body>(
  design: ErrorDesign<Name>,
): BodyErrorBase<Name, Body, BodyInput> {
  return class extends designedError<string>(design) {
    constructor(body: BodyInput, message?: string, options?: ThrowOptions) {
      super(message, options);
      Object.assign(this, { body: design.fill?.(body, design) ?? body });
    }
  } as never;
}
