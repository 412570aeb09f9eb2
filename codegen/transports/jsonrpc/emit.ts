// JSON-RPC's part of the generated code.
import type { Transport } from "../../emit/transport.js";
import { literal } from "../../print/literals.js";
import { emitOpenRpc } from "./openrpc.js";

export const jsonrpc: Transport = {
  mapping: ({ jsonrpc: own }) => ({ jsonrpc: own && literal({ path: own.path, name: own.name, params: own.params }) }),
  files: emitOpenRpc,
};
