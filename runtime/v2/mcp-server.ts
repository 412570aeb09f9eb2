import { mcpServer as create } from "../mcp/server.js";
import type { Feature } from "./shared.js";

export const mcpServer = create as (design: object) => Feature;
