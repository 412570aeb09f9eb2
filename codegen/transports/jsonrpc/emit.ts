// JSON-RPC's part of the generated code.
import { internal } from "../../emit/symbols.js";
import type { Transport } from "../../emit/transport.js";
import { hasJsonRpc } from "../../model/api.js";
import { literal } from "../../print/literals.js";
import { emitJsonRpcClient } from "./client.js";
import { emitOpenRpc } from "./openrpc.js";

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
