import { serveMcp, type McpEndpoint } from "../command/mcp.js";
import type { RunnableMcp } from "../command/run.js";
import type { Feature } from "./shared.js";

export function mcpCommand(endpoint: object): Feature {
  const { schemes = [] } = endpoint as McpEndpoint;
  return { schemes, serve: serveMcp.bind(undefined, endpoint as McpEndpoint) } satisfies RunnableMcp;
}
