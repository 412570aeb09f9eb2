import type { Server } from "goats/http";

export const currentRevision = "2026-07-28";

/** What every request of the current revision carries in its params. */
export const envelope = {
  "io.modelcontextprotocol/protocolVersion": currentRevision,
  "io.modelcontextprotocol/clientCapabilities": {},
};

/** Sends MCP requests with no socket. Each gives the JSON-RPC response, with the HTTP status and headers. */
export function mcpOf(server: Pick<Server, "fetch">, headers: object = {}, revision = currentRevision, path = "/mcp") {
  async function post(body: unknown, more: object = {}) {
    const response = await server.fetch(path, {
      method: "POST",
      body: typeof body === "string" ? body : JSON.stringify(body),
      headers: { "content-type": "application/json", ...more, ...headers },
    });
    const text = await response.text();
    const json = text === "" ? undefined : JSON.parse(text);
    return { ...json, json, status: response.status, headers: response.headers };
  }
  function request(method: string, params: Record<string, unknown> = {}) {
    const isCurrent = revision === currentRevision;
    const message = { jsonrpc: "2.0", id: 1, method, params: isCurrent ? { ...params, _meta: envelope } : params };
    const repeated = isCurrent && { "mcp-method": method, ...("name" in params && { "mcp-name": params.name }) };
    return post(message, { "mcp-protocol-version": revision, ...repeated });
  }
  return {
    post,
    request,
    list: () => request("tools/list"),
    call: (name: string, args?: unknown) => request("tools/call", { name, arguments: args }),
  };
}
