// The official SDK, which speaks the protocol. Each request gets a `Server` of its own, so no session is kept.
/* eslint-disable @typescript-eslint/no-deprecated -- `McpServer` would register and validate every tool at each request. */
import {
  classifyInboundRequest,
  createMcpHandler,
  Server,
  WebStandardStreamableHTTPServerTransport,
  type CallToolResult,
  type Tool as Definition,
} from "@modelcontextprotocol/server";
import type { MaybePromise } from "../async.js";
import type { HttpRequest, HttpResponse } from "../http/types.js";
import { isRecord, type Values } from "../wire/values.js";
import type { McpDesign } from "./design.js";

/** The tools, for the caller of one request. */
export interface Handlers {
  list(): MaybePromise<Definition[]>;
  call(name: string, args: Record<string, unknown>): MaybePromise<CallToolResult>;
}

export const protocolHeaders = ["mcp-protocol-version", "mcp-method", "mcp-name"];

/** The SDK copies a call's arguments key by key, twice, so it gets them under one key. */
function boxArguments(message: unknown): unknown {
  if (!isRecord(message) || message.method !== "tools/call") return message;
  const { params } = message;
  if (!isRecord(params) || !isRecord(params.arguments)) return message;
  return { ...message, params: { ...params, arguments: { boxed: params.arguments } } };
}

function serverOf({ info, instructions }: McpDesign, handlers: Handlers): Server {
  const server = new Server(info, { capabilities: { tools: {} }, ...(instructions && { instructions }) });
  server.setRequestHandler("tools/list", async () => ({ tools: await handlers.list() }));
  server.setRequestHandler("tools/call", ({ params }) =>
    handlers.call(params.name, (params.arguments?.boxed ?? {}) as Values),
  );
  // A batch that cancelled its own request would never be answered.
  server.removeNotificationHandler("notifications/cancelled");
  return server;
}

/** The SDK's own fallback for the 2025 revisions opens an event stream before the call has run, too early for a 401. */
async function serveLegacy(server: Server, request: Request, parsedBody: unknown): Promise<Response> {
  const transport = new WebStandardStreamableHTTPServerTransport({ enableJsonResponse: true });
  await server.connect(transport);
  try {
    return await transport.handleRequest(request, { parsedBody });
  } finally {
    await server.close();
  }
}

/** Revisions are dates. The SDK classifies a request of a later one by itself, which need not be done twice. */
function isLegacy(version: string | undefined, body: unknown): boolean {
  return (version ?? "") < "2026" && classifyInboundRequest({ httpMethod: "POST", body }).kind === "legacy";
}

/** Answers a request whose body has been read. Nothing streams: a server whose tools never change has no news. */
export async function exchange(
  design: McpDesign,
  handlers: Handlers,
  sent: HttpRequest,
  parsed: unknown,
): Promise<HttpResponse> {
  const body = Array.isArray(parsed) ? parsed.map(boxArguments) : boxArguments(parsed);
  const headers = new Headers({ "content-type": "application/json", accept: "application/json, text/event-stream" });
  for (const name of protocolHeaders) {
    const value = sent.header(name);
    if (value !== undefined) headers.set(name, value);
  }
  const request = new Request("http://localhost", { method: "POST", headers });
  const create = (): Server => serverOf(design, handlers);
  const response = await (isLegacy(sent.header("mcp-protocol-version"), body)
    ? serveLegacy(create(), request, body)
    : createMcpHandler(create, { legacy: "reject" }).fetch(request, { parsedBody: body }));
  const contentType = response.headers.get("content-type");
  if (!contentType) return { status: response.status, headers: {} };
  return { status: response.status, headers: { "content-type": contentType }, body: await response.text() };
}
