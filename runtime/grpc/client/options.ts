import type { ClientOptions } from "../../client/options.js";
import type { Context } from "../../context.js";

/** Sees each try of a call begin. The function that it gives gets the name of the try's status code. */
export type TraceCall = (call: {
  /** With the method's path. */
  readonly url: URL;
  readonly context: Context | undefined;
  readonly setHeader: (name: string, value: string) => void;
}) => (code: string) => void;

declare const opaque: unique symbol;

/** Made by `grpcTracer`. */
export interface GrpcTracer {
  readonly [opaque]: true;
}

/** The options of every client, with a `url` such as `grpcs://api.example.com:9090`, or `grpc://` without TLS. */
export interface GrpcClientOptions extends Omit<ClientOptions, "fetch" | "fetchOptions" | "codecs" | "mediaType"> {
  /** For a `grpcs://` URL, in PEM: the authority to trust in place of Node's, and this client's own certificate. */
  readonly tls?:
    | {
        readonly ca?: string | Uint8Array | undefined;
        readonly cert?: string | Uint8Array | undefined;
        readonly key?: string | Uint8Array | undefined;
      }
    | undefined;
  /** `grpcTracer()`, from goats/otel. */
  readonly tracer?: GrpcTracer | undefined;
  /** Options of grpc-js, such as `"grpc.service_config"`. */
  readonly channelOptions?: Readonly<Record<string, number | string>> | undefined;
}
