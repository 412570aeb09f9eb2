// JSON-RPC's part of the generated code.
import type { EmitOptions, GeneratedFile } from "../../emit/module.js";
import { internal } from "../../emit/symbols.js";
import type { Transport } from "../../emit/transport.js";
import { hasJsonRpc, type Api, type JsonRpcMethod } from "../../model/api.js";
import { jsonRpcExports } from "../../model/exports.js";
import { literal } from "../../print/literals.js";
import { emitClientOf, type ClientTarget } from "../../targets/client/client.js";
import { emitOpenRpc } from "./openrpc.js";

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
function emitJsonRpcClient(api: Api, options: EmitOptions): GeneratedFile[] {
  return api.services.some(({ methods }) => methods.some(hasJsonRpc)) ? emitClientOf(api, target, options) : [];
}

export const jsonrpc: Transport = {
  mapping: ({ name, jsonrpc: own }) => ({
    jsonrpc: own && literal({ path: own.path, name: own.name === name ? undefined : own.name, params: own.params }),
  }),
  plugin: (api, file) =>
    api.services.some(({ methods }) => methods.some(hasJsonRpc))
      ? file.value(internal("jsonrpc-server", "jsonRpc"))
      : undefined,
  files: (api, options) => [...emitOpenRpc(api), ...emitJsonRpcClient(api, options)],
};
