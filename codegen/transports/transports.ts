// The one list of transports. Each has a folder here, and adds its part to the generated code through `Transport`.
import type { Transport } from "../emit/transport.js";
import { grpc } from "./grpc/emit.js";
import { http } from "./http/emit.js";
import { jsonrpc } from "./jsonrpc/emit.js";
import { mcp } from "./mcp/emit.js";

export const transports: readonly Transport[] = [http, jsonrpc, grpc, mcp];
