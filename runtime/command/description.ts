// What generated code says about its commands. Types and places come from each method's `Binding`.
import type { JsonRpcBinding, MethodDescriptor } from "../endpoint/descriptor.js";
import { hasRoutes, type Binding, type SchemeBinding } from "../wire/binding.js";

/** What help says of a value, beyond its shape. */
export interface Note {
  readonly description?: string;
  /** Its constraints, in words. */
  readonly rules?: string;
  readonly deprecated?: true | string;
  /** Notes on its fields, or the key of the service's `types` that has them. */
  readonly fields?: Notes | string;
}

/** A note of only `rules` may be their text. */
export type Notes = Readonly<Record<string, Note | string>>;

export interface MethodCommand {
  readonly name: string;
  readonly http: Binding;
  /** Its JSON-RPC name, where the CLI calls it by that. The one route of `http` is then the POST that carries it. */
  readonly rpcName?: string;
  readonly summary?: string;
  readonly description?: string;
  readonly deprecated?: true | string;
  readonly payload?: Note;
  /** A valid payload in its wire form, with paths for files. */
  readonly example?: unknown;
  readonly exampleMessage?: unknown;
  /** The fields of the payload and of each message that client interceptors write, by interceptor. */
  readonly writes?: Readonly<Record<string, Partial<Record<"payload" | "streamingPayload", readonly string[]>>>>;
}

export interface ServiceCommand {
  readonly name: string;
  readonly description?: string;
  readonly methods: readonly MethodCommand[];
  readonly types?: Readonly<Record<string, Notes>>;
}

export interface McpCommand {
  /** Those that the tools take. */
  readonly schemes: readonly SchemeBinding[];
}

/** What every format of generated code says of the whole CLI in the same way. */
export interface CommandBase {
  readonly name: string;
  readonly version: string;
  readonly description?: string;
  readonly environmentPrefix: string;
  readonly url?: string;
  readonly clientInterceptors?: readonly string[];
  readonly createClient: (options: never) => object;
  /** For the methods that have no HTTP route. */
  readonly createJsonRpcClient?: (options: never) => object;
}

export interface ApiCommand extends CommandBase {
  readonly services: readonly ServiceCommand[];
  readonly mcp?: McpCommand;
}

/** The CLI calls a method by its HTTP route, and by JSON-RPC where it has none. */
export function carriedBy(descriptor: MethodDescriptor): Pick<MethodCommand, "http" | "rpcName"> {
  if (hasRoutes(descriptor)) return { http: descriptor };
  const { path, name = descriptor.method } = descriptor.jsonrpc as JsonRpcBinding;
  const route = { verb: "POST", path, body: { kind: "encoded" } } as const;
  return { http: { ...descriptor, routes: [route], responses: [] }, rpcName: name };
}
