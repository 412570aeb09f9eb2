import type { EmitOptions, GeneratedFile } from "../../emit/module.js";
import { internal } from "../../emit/symbols.js";
import { hasJsonRpc, type Api, type JsonRpcMethod } from "../../model/api.js";
import { jsonRpcExports } from "../../model/exports.js";
import { emitClientOf, type ClientTarget } from "../../targets/client/client.js";

const target: ClientTarget<JsonRpcMethod> = {
  create: internal("jsonrpc-client", "jsonRpcClient"),
  module: "jsonrpc",
  title: "JSON-RPC client",
  names: jsonRpcExports,
  serviceNames: (typeName) => ({ client: `${typeName}JsonRpcClient`, createClient: `create${typeName}JsonRpcClient` }),
  exportsServices: false,
  carries: hasJsonRpc,
};

/** `jsonrpc.ts`, in a design that uses JSON-RPC. */
export function emitJsonRpcClient(api: Api, options: EmitOptions): GeneratedFile[] {
  return api.services.some(({ methods }) => methods.some(hasJsonRpc)) ? emitClientOf(api, target, options) : [];
}
