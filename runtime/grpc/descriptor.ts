// What `gen/protobuf.ts` gives the gRPC server and client. A method's path and style are `grpc` in its descriptor, and
// its kinds of stream follow from `streamingPayload` and `streamingResult` there.

/** Bytes that are no message of their type: malformed, truncated or too deep. Its text may be shown to the peer. */
export class ProtobufError extends Error {
  override readonly name = "ProtobufError";
}

/** Converts between a wire value and the bytes of one protobuf message, whose wrapping it hides. */
export interface MessageCodec<Value = unknown> {
  /** Takes what an encoder or a client's walk gives. Throws a `ShapeError` for a value that the message cannot hold. */
  encode(value: Value): Uint8Array;
  /**
   * Gives what a validator or a client's walk reads. Dates, bytes and 64-bit bigints are already `Date`, `Uint8Array`
   * and `bigint`. `depth` is `limits.depth`. Throws only `ProtobufError`. What a newer peer has added reads as a
   * string such as `unknown(7)`, but in a request as a symbol, which a validator refuses.
   */
  decode(bytes: Uint8Array, depth: number, isRequest?: boolean, mostObjects?: number): Value;
}

/** A request of a method with both a `payload` and a `streamingPayload`. A peer may send one with neither member. */
export interface StreamFrame {
  readonly payload?: unknown;
  readonly message?: unknown;
}

/** A response of a method with views. Decoding gives no `view` in Goa's style, or for a view that it does not know. */
export interface ViewedValue {
  readonly view?: string | undefined;
  readonly value?: unknown;
}

/** The message that carries an error's `meta` or `body`, with the fields that HTTP sends as headers. */
export interface ErrorDetail extends MessageCodec {
  /** With its package: `cellar.v1.NotFoundError`. */
  readonly typeName: string;
}

export interface MethodCodecs {
  /** Of the payload, of each message of a `streamingPayload`, or of a `StreamFrame`. With neither, of `undefined`. */
  readonly request: MessageCodec;
  /** Of the result, of each message of a `streamingResult`, or of a `ViewedValue`. With neither, of `undefined`. */
  readonly response: MessageCodec;
  /** By the error's name, for those that have `meta` or a `body`. */
  readonly details?: Readonly<Record<string, ErrorDetail>>;
}

/** The export `protobuf` of `gen/protobuf.ts`. */
export interface ProtobufApi {
  /** By the `grpc.path` of each method. */
  readonly methods: Readonly<Record<string, MethodCodecs>>;
  /**
   * For reflection: each file of `gen/proto/` as a `FileDescriptorProto` in protobuf's JSON, after those that it
   * imports. `google/protobuf/timestamp.proto` and `google/protobuf/struct.proto` are imported, but not among them.
   * Without `audiences`, it gives the public one.
   */
  readonly files: (audiences?: readonly string[]) => readonly object[];
}
