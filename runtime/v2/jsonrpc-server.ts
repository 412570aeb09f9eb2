import { jsonRpc as feature } from "../jsonrpc/server.js";
import type { Feature } from "./shared.js";

export const jsonRpc: Feature = feature;
