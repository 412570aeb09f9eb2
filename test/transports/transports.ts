// How the suite calls a method on each transport. A new transport adds a row, and its option to `everywhere`.
import type { Server } from "goats/http";
import { mcpOf } from "../support/mcp.js";

export interface Outcome {
  result?: unknown;
  /** The status that HTTP would have, and the body that it would send. */
  error?: { name: string; status: number; body: Record<string, unknown> };
}

export interface Transport {
  /** What `ctx.transport` says. */
  name: string;
  /** Calls a method of the service `bank`. `headers` are the transport's headers or metadata. */
  call(server: Server, method: string, payload: object, headers: Record<string, string>): Promise<Outcome>;
  /** The message of a call's access line. */
  accessLine: string;
  spanName(method: string): string;
  durationMetric: string;
  /** Whether middleware around a service, or under its routes, sees the calls. */
  passesScopedMiddleware: boolean;
}

/** The options that put a service on every transport. */
export const everywhere = { jsonrpc: true, mcp: true };

const post = (server: Server, path: string, body: unknown, headers: object) =>
  server.fetch(path, {
    method: "POST",
    body: JSON.stringify(body),
    headers: { "content-type": "application/json", ...headers },
  });

export const transports: Transport[] = [
  {
    name: "http",
    async call(server, method, payload, headers) {
      const response = await post(server, `/bank/${method}`, payload, headers);
      const body = await response.json();
      if (response.ok) return { result: body };
      return { error: { name: response.headers.get("goa-error")!, status: response.status, body } };
    },
    accessLine: "request",
    spanName: (method) => `POST /bank/${method}`,
    durationMetric: "http.server.request.duration",
    passesScopedMiddleware: true,
  },
  {
    name: "jsonrpc",
    async call(server, method, params, headers) {
      const response = await post(server, "/rpc/bank", { jsonrpc: "2.0", id: 1, method, params }, headers);
      const { result, error } = await response.json();
      return error ? { error: { ...error.data, status: Number(response.headers.get("goats-status")) } } : { result };
    },
    accessLine: "call",
    spanName: (method) => `bank.${method}`,
    durationMetric: "rpc.server.call.duration",
    passesScopedMiddleware: false,
  },
  {
    name: "mcp",
    async call(server, method, args, headers) {
      const { result, error } = await mcpOf(server, headers).call(`bank_${method}`, args);
      if (error) return { error: error.data };
      return result.isError ? { error: result._meta["goats/error"] } : { result: result.structuredContent };
    },
    accessLine: "call",
    spanName: (method) => `bank.${method}`,
    durationMetric: "rpc.server.call.duration",
    passesScopedMiddleware: false,
  },
];
