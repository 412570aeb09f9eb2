import { declare, type Declaration } from "./declaration.js";
import type { ProtoFileOptions } from "./grpc.js";
import type { Schema } from "./schemas.js";
import type { Service } from "./service.js";
import type { ExternalDocs, ParamOptions, ParamPlaces, SharedOptions } from "./shared-options.js";
import type { Webhook } from "./webhook.js";

/** A whole design, made by `api`. It is the design file's default export. */
export type Api = Declaration<"api">;

interface ServerVariable {
  readonly default: string;
  readonly enum?: readonly string[];
  readonly description?: string;
}

interface ServerOptions {
  /** May hold `{variables}`. */
  readonly url: string;
  readonly description?: string;
  readonly variables?: Readonly<Record<string, ServerVariable | string>>;
}

interface ApiOptions extends SharedOptions, ParamOptions {
  readonly services: readonly Service[];
  /** The events that the API sends, by their types. */
  readonly webhooks?: Readonly<Record<string, Webhook>>;
  /** Named types that no method uses, such as a queue's messages. They get TypeScript types and schemas. */
  readonly types?: readonly Schema[];
  readonly title?: string;
  readonly version?: string;
  readonly contact?: { readonly name?: string; readonly email?: string; readonly url?: string };
  readonly license?: { readonly name: string; readonly url?: string; readonly identifier?: string };
  readonly termsOfService?: string;
  readonly docs?: string | ExternalDocs;
  /** The first is the default of the client and the CLI. */
  readonly servers?: readonly (string | ServerOptions)[];
  readonly http?: ParamPlaces & {
    /** Goes before every route. */
    readonly path?: string;
    /** Media types of request bodies. The default is JSON. */
    readonly consumes?: readonly string[];
    /** Media types of results, the default first. The default is JSON. */
    readonly produces?: readonly string[];
    /** `"problem"` sends errors as RFC 9457 describes them. */
    readonly errorFormat?: "standard" | "problem";
    /** Refuses a query key that the design lacks, and suggests the nearest. */
    readonly strictQuery?: boolean;
  };
  /** Only configures: a service or a method turns gRPC on. */
  readonly grpc?: {
    /** The protobuf package. The default is the API's name and `.v1`. */
    readonly package?: string;
    readonly options?: ProtoFileOptions;
  };
  /** Only configures: a service or a method turns JSON-RPC on. */
  readonly jsonrpc?: {
    /** Goes between `http.path` and each service's name. The default is `/rpc`. */
    readonly path?: string;
  };
  /** Only configures: a service or a method turns MCP on. */
  readonly mcp?: {
    /** Goes after `http.path`. The default is `/mcp`. */
    readonly path?: string;
    /** Tells an agent how the tools work together. */
    readonly instructions?: string;
    /** Whose methods are tools. The default is `["public"]`. */
    readonly audiences?: readonly string[];
    /** The URL that agents connect to, and that their OAuth tokens are for. It needs `authorizationServers`. */
    readonly resource?: string;
    /** The issuers of those tokens. */
    readonly authorizationServers?: readonly string[];
  };
}

/**
 * The whole API. It is the default export of the design file.
 *
 * @example export default api("cellar", { version: "1.0.0", services: [storage] });
 */
export function api(name: string, options: ApiOptions): Api {
  return declare("api", name, options, api);
}
