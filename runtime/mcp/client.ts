// The client's transport for one MCP message, which the CLI relays from an agent. The payload is the message.
import type { Transport } from "../client/call.js";
import { receivedError } from "../client/errors.js";
import type { FetchCall } from "../fetch/call.js";
import { decodeError } from "../fetch/read-error.js";
import { newRequest, prepareRequest, send, setHeader, urlOf, writeJson } from "../fetch/request.js";
import { headersOf, readErrorText, readText, unexpectedResponse } from "../fetch/response.js";
import { createParser } from "eventsource-parser";
import { essence } from "../wire/codec.js";
import { writeBytes } from "../wire/scalars.js";
import { isRecord, type Values } from "../wire/values.js";

/** From revision 2026-07-28 each message names its revision, and repeats that and its method in headers. */
function headersFor({ method, params }: Values): Record<string, string | undefined> {
  const { _meta, name } = Object(params) as Values;
  const version = (Object(_meta) as Values)["io.modelcontextprotocol/protocolVersion"];
  if (typeof version !== "string") return {};
  const encoded = (text: string): string =>
    /^[\w.-]+$/.test(text) ? text : `=?base64?${writeBytes(new TextEncoder().encode(text))}?=`;
  return {
    "mcp-protocol-version": version,
    "mcp-method": String(method),
    "mcp-name": typeof name === "string" ? encoded(name) : undefined,
  };
}

/** Gives undefined for a body that holds anything but JSON-RPC messages. */
function messagesIn(text: string, response: Response): Values[] | undefined {
  const texts: string[] = [];
  if (essence(response.headers.get("content-type") ?? "") !== "text/event-stream") texts.push(text);
  else createParser({ onEvent: ({ data }) => texts.push(data) }).feed(text);
  try {
    const messages = texts.map((each): unknown => JSON.parse(each));
    return messages.every((each): each is Values => isRecord(each) && each.jsonrpc === "2.0") ? messages : undefined;
  } catch {
    return undefined;
  }
}

async function readMessages(call: FetchCall, response: Response): Promise<Values[]> {
  const text = await (response.ok ? readText : readErrorText)(call, response);
  const messages = messagesIn(text, response);
  // Middleware and proxies answer in HTTP's own terms.
  if (!messages && !response.ok) throw decodeError(call, response, text);
  if (!messages) throw unexpectedResponse(call, response, text, "it is not an MCP message");
  const { status } = response;
  if (status !== 401 && status !== 403) return messages;
  // It is thrown so that the core can renew the credential.
  const { message } = Object(messages[0]?.error) as Values;
  const name = status === 401 ? "unauthorized" : "forbidden";
  throw receivedError({ name, message: String(message), status, headers: headersOf(response) });
}

/** A call resolves to the messages that answer it. */
export function mcpTransport(path: string): Transport {
  return {
    unary(call: FetchCall) {
      const message = call.payload as Values;
      const request = newRequest(call, "POST", path, urlOf(call, path));
      const headers = { accept: "application/json, text/event-stream", ...headersFor(message) };
      for (const [name, value] of Object.entries(headers)) setHeader(request, name, value);
      writeJson(request, message);
      // Whether to repeat a tool's call is the agent's choice.
      return prepareRequest(call, request, message.method !== "tools/call", async (each) =>
        readMessages(call, await send(call, each)),
      );
    },
    url: (call: FetchCall) => urlOf(call, path),
  };
}
