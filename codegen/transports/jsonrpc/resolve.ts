import type { JsonRpcMapping, Method, Names } from "../../model/api.js";
import { jsonRpcExports } from "../../model/exports.js";
import type { NamedTypes, Type } from "../../model/types.js";
import { alternatives } from "../../model/walk.js";
import type { Context } from "../../resolve/context.js";
import type { At } from "../../resolve/diagnostics/at.js";
import { Namespace } from "../../resolve/names.js";
import { either, flag, matching, options, text, when, type Read } from "../../resolve/options/rules.js";
import { claimRoute, extendPrefix, joinPath, parametersOf } from "../../resolve/routes.js";
import { checkCarried, optionsIfOn, type Transport } from "../../resolve/transports.js";

const transport: Transport = { option: "jsonrpc", title: "JSON-RPC", carries: [] };

/** JSON-RPC keeps -32768 to -32100 for itself. Two of its own codes can also describe a method's error. */
function isErrorCode(code: unknown): boolean {
  if (typeof code !== "number" || (code | 0) !== code) return false;
  return code < -32768 || code > -32100 || code === -32602 || code === -32603;
}

/** The option `jsonrpc`, at each place that has it. */
export const jsonRpcRules = {
  api: options({ path: text }),
  service: either(flag, options({ path: text })),
  method: either(flag, options({ name: matching(/^\P{Cc}+$/u, 'a name on one line, such as "bottles.show"') })),
  error: when<number>(
    "a 32-bit integer, such as -32004 or 404. JSON-RPC reserves -32768 to -32100, of which -32602 and -32603 may be used",
    isErrorCode,
  ),
};

/** What the API and a service hand down. */
export interface JsonRpcScope {
  /** The API's `http.path`. */
  readonly base: string;
  /** In the API, what goes before each service's name. In a service, its whole path. */
  readonly path: string;
  readonly isOn: boolean;
  /** The service, where a problem of its path is reported. */
  readonly at: At;
  /** The method names at each path in use. Services may share a path. */
  readonly names: Map<string, Namespace>;
}

export function apiJsonRpc(given: Read<typeof jsonRpcRules.api> | undefined, base: string, at: At): JsonRpcScope {
  const path = extendPrefix(base, given?.path ?? "/rpc", at.child("jsonrpc").child("path"));
  return { base, path, isOn: false, at, names: new Map() };
}

export function serviceJsonRpc(
  given: Read<typeof jsonRpcRules.service> | undefined,
  { name, slug }: Names,
  outer: JsonRpcScope,
  service: At,
): JsonRpcScope {
  const at = service.child("jsonrpc");
  const own = optionsIfOn(given, false);
  const moved = own?.path === undefined ? undefined : joinPath(outer.base, own.path, at.child("path"));
  const path = moved ?? `${outer.path}/${/^\w[\w.-]*$/.test(name) ? name : slug}`;
  return { ...outer, path, isOn: own !== undefined, at };
}

/** The names at the service's path. The first method there takes the route. */
function namesAt({ path, names, at }: JsonRpcScope, context: Context): Namespace {
  let taken = names.get(path);
  if (taken) return taken;
  if (names.size === 0) {
    for (const name of Object.values(jsonRpcExports)) context.exports.claim(name, "the JSON-RPC client", at);
  }
  if (parametersOf(path).length === 0) claimRoute("POST", path, context, at);
  else at.report("invalid-route", { route: path, problem: "has a parameter, which a JSON-RPC call cannot fill" });
  names.set(path, (taken = new Namespace("JSON-RPC method")));
  return taken;
}

/** The type decides, not the value: otherwise `[5]` could be the number or a list of it. */
function paramsOf(payload: Type, types: NamedTypes): "object" | "array" | "wrapped" {
  const kinds = alternatives(payload, types).map(({ kind }) => kind);
  if (kinds.every((kind) => kind === "object" || kind === "record")) return "object";
  return kinds.every((kind) => kind === "array" || kind === "tuple") ? "array" : "wrapped";
}

export function resolveJsonRpc(
  given: Read<typeof jsonRpcRules.method> | undefined,
  method: Method,
  { jsonrpc: scope, documented }: { readonly jsonrpc: JsonRpcScope; readonly documented: boolean },
  context: Context,
  at: At,
): JsonRpcMapping | undefined {
  const own = optionsIfOn(given, scope.isOn);
  if (!own) return undefined;
  checkCarried(method, transport, context, at);
  const { name = method.name } = own;
  if (name.startsWith("rpc.")) {
    const rule = 'no "rpc." at its start, which JSON-RPC reserves: jsonrpc: { name: "…" }';
    at.report("invalid-name", { what: "a JSON-RPC method", name, rule });
  }
  const remedy = `Both are at ${scope.path}. Give one another name: jsonrpc: { name: "…" }.`;
  namesAt(scope, context).claim(name, `the method ${at.path}`, at, remedy);
  return {
    path: scope.path,
    name,
    documented,
    ...(method.payload && { params: paramsOf(method.payload, context.types) }),
  };
}
