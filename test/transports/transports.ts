// How the suite calls a method on each transport. A new transport adds a row, and its option to `everywhere`.
import type { Server } from "goats/http";
import { callOverGrpc } from "./grpc.js";
import { mcpOf } from "../support/mcp.js";

export interface Outcome {
  result?: unknown;
  /** It repeats the outcome of an earlier call with the same idempotency key. */
  isReplay?: true;
  /** The status that HTTP would have, and the body that it would send. */
  error?: { name: string; status: number; body: Record<string, unknown> };
}

export interface Transport {
  /** What `ctx.transport` says. */
  name: string;
  /** Calls a method of the service `bank`. `headers` are the transport's headers or metadata. */
  call(
    server: Server,
    method: string,
    payload: object,
    headers: Record<string, string>,
    onReply?: (headers: Headers) => void,
  ): Promise<Outcome>;
  /** The message of a call's access line. */
  accessLine: string;
  spanName(method: string): string;
  durationMetric: string;
  /** Whether middleware around a service, or under its routes, sees the calls. */
  passesScopedMiddleware: boolean;
}

/** The options that put a service on every transport. */
export const everywhere = { jsonrpc: true, mcp: true, grpc: true };

const post = (server: Server, path: string, body: unknown, headers: object) =>
  server.fetch(path, {
    method: "POST",
    body: JSON.stringify(body),
    headers: { "content-type": "application/json", ...headers },
  });

const replayed = ({ headers }: Response) =>
  headers.get("idempotent-replayed") === "true" && { isReplay: true as const };

export const transports: Transport[] = [
  {
    name: "http",
    async call(server, method, payload, headers, onReply) {
      const response = await post(server, `/bank/${method}`, payload, headers);
      onReply?.(response.headers);
      const body = await response.json();
      if (response.ok) return { result: body, ...replayed(response) };
      return {
        error: { name: response.headers.get("goa-error")!, status: response.status, body },
        ...replayed(response),
      };
    },
    accessLine: "request",
    spanName: (method) => `POST /bank/${method}`,
    durationMetric: "http.server.request.duration",
    passesScopedMiddleware: true,
  },
  {
    name: "jsonrpc",
    async call(server, method, params, headers, onReply) {
      const response = await post(server, "/rpc/bank", { jsonrpc: "2.0", id: 1, method, params }, headers);
      onReply?.(response.headers);
      const body = await response.json();
      // A body that is too large is refused by HTTP itself.
      if (!response.ok) return { error: { name: body.name, status: response.status, body } };
      const { result, error } = body;
      const status = Number(response.headers.get("goats-status"));
      return { ...(error ? { error: { ...error.data, status } } : { result }), ...replayed(response) };
    },
    accessLine: "call",
    spanName: (method) => `bank.${method}`,
    durationMetric: "rpc.server.call.duration",
    passesScopedMiddleware: false,
  },
  {
    name: "grpc",
    call: callOverGrpc,
    accessLine: "call",
    spanName: (method) => `bank.v1.BankService/${method[0]!.toUpperCase()}${method.slice(1)}`,
    durationMetric: "rpc.server.call.duration",
    passesScopedMiddleware: false,
  },
  {
    name: "mcp",
    async call(server, method, payload, { "idempotency-key": idempotency_key, ...headers }, onReply) {
      const {
        result,
        error,
        headers: received,
      } = await mcpOf(server, headers).call(`bank_${method}`, { ...payload, idempotency_key });
      onReply?.(received);
      if (error) return { error: error.data };
      const { "goats/error": failure, "goats/replayed": isReplay } = result._meta ?? {};
      return { ...(result.isError ? { error: failure } : { result: result.structuredContent }), isReplay };
    },
    accessLine: "call",
    spanName: (method) => `bank.${method}`,
    durationMetric: "rpc.server.call.duration",
    passesScopedMiddleware: false,
  },
];
