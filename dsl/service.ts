import { declare, type Declaration } from "./declaration.js";
import type { ProtoFileOptions } from "./grpc.js";
import type { Method } from "./method.js";
import type { ParamOptions, ParamPlaces, SharedOptions } from "./shared-options.js";

/** An entry of the API's `services`, made by `service`. */
export type Service = Declaration<"service">;

type Redirect = string | { readonly to: string; readonly status?: 301 | 302 | 303 | 307 | 308 };

interface ServiceOptions extends SharedOptions, ParamOptions {
  readonly methods: Readonly<Record<string, Method>>;
  /** Whose documents and SDKs hold its methods, such as `"admin"`. Default: `"public"`. It hides, and does not guard. */
  readonly audience?: string;
  readonly http?: ParamPlaces & {
    /** Goes before each route of the service. */
    readonly path?: string;
    /** Paths that serve a file or, ending in `{*path}`, a folder, under the service's security. */
    readonly files?: Readonly<Record<string, string>>;
    /** Paths that redirect, with 301 unless a status is given. The target may use the path's `{parameters}`. */
    readonly redirects?: Readonly<Record<string, Redirect>>;
  };
  /** Serves its methods over gRPC. */
  readonly grpc?:
    | boolean
    | {
        /** The protobuf package, where it is not the API's. */
        readonly package?: string;
        /** The default for `storage` is `StorageService`. */
        readonly name?: string;
        /** Takes Goa's conventions, so that a Goa service's peers need no change. */
        readonly style?: "goa";
        /** For the files of its package, over the API's. */
        readonly options?: ProtoFileOptions;
      };
  /** Serves its methods over JSON-RPC 2.0, at `POST /rpc/<service>` or at `path`, after the API's `http.path`. */
  readonly jsonrpc?: boolean | { readonly path?: string };
  /** Serves its methods to agents, as MCP tools. */
  readonly mcp?: boolean;
}

/**
 * A group of methods that one object implements. Goes in an API's `services`.
 *
 * @example service("storage", { http: { path: "/bottles" }, methods: { list, show } })
 */
export function service(name: string, options: ServiceOptions): Service {
  return declare("service", name, options, service);
}
