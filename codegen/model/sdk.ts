import type { HttpApi, McpMethod, Scheme } from "./api.js";

/** What an SDK is made from, in any language. */
export interface Sdk {
  /** The package's name. */
  readonly name: string;
  readonly audiences: readonly string[];
  /** Only what its callers may see, with the SDK's own version. Every service has a method. */
  readonly api: HttpApi;
  /** The tools that its CLI relays to, with a route or without. */
  readonly tools: readonly McpMethod[];
  /** The environment variables that it shares with the generated CLI. */
  readonly variables: {
    readonly url: string;
    readonly credentials: readonly { readonly scheme: Scheme; readonly name: string }[];
  };
}
