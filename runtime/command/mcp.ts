// `<cli> mcp`: relays MCP between standard input and output and the API's own endpoint, adding the credentials. The
// API speaks the protocol, so an agent gets the same tools, and the same answers, as over HTTP.
import { security } from "../client/credentials.js";
import { ClientError } from "../client/errors.js";
import { clientMethod } from "../client/method.js";
import { isServiceError } from "../errors/service-error.js";
import { credentialPlaces } from "../fetch/credential-places.js";
import { maskOf } from "../log/secrets.js";
import { mcpTransport } from "../mcp/client.js";
import { kebabCase, variableName } from "../spelling.js";
import type { Binding, SchemeBinding } from "../wire/binding.js";
import { toHeader } from "../wire/header-text.js";
import { isRecord, own, type Values } from "../wire/values.js";
import { credentialSlots, readCredentials, type CredentialSlot } from "./credentials.js";
import type { Host } from "./host.js";
import { noteHeader } from "./http/secrets.js";
import { traced, type Send } from "./http/verbose.js";
import { readLines } from "./input/decode-text.js";
import { addressHint, failureLines, writeProblem } from "./report.js";
import { readSettings, type GivenGlobals } from "./settings.js";
import { UsageError } from "./usage-error.js";

export interface McpEndpoint {
  readonly path: string;
  /** Those that the tools take. */
  readonly schemes?: readonly SchemeBinding[];
  /** The shared params that travel as headers, each with its header. */
  readonly headers?: Readonly<Record<string, string>>;
  /** The longest that a tool has. */
  readonly timeout?: number;
}

type Relay = (message: Values, signal: AbortSignal) => Promise<Values[]>;

/** Past this many requests under way, the input waits. */
const mostPending = 64;

const longestLine = 16 * 2 ** 20;

async function* withBoundedLines(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  let length = 0;
  for await (const chunk of chunks) {
    const lastBreak = chunk.lastIndexOf(10);
    length = lastBreak < 0 ? length + chunk.length : chunk.length - lastBreak - 1;
    if (length > longestLine) throw new UsageError(`standard input has a line of more than ${longestLine} bytes`);
    yield chunk;
  }
}

/** The slots whose credentials are sent. Of two that need the same header, a token wins over a password. */
function slotsInUse(slots: readonly CredentialSlot[], credentials: Values, host: Host): CredentialSlot[] {
  const byPlace = new Map<string, CredentialSlot>();
  const isPassword = ({ scheme }: CredentialSlot): number => Number(scheme.kind === "basic");
  for (const slot of slots.toSorted((left, right) => isPassword(left) - isPassword(right))) {
    if (!credentials[slot.scheme.name]) continue;
    const place = `${slot.scheme.in} ${slot.scheme.key.toLowerCase()}`;
    const first = byPlace.get(place);
    if (first) writeProblem("warning", `--${slot.flag} is not sent, since --${first.flag} takes the ${place}`, host);
    else byPlace.set(place, slot);
  }
  return [...byPlace.values()];
}

/** An agent cannot set a header, so these params come from the environment, or else from the program's client. */
function paramHeaders({ headers = {} }: McpEndpoint, { api, env, client }: Host): [string, string][] {
  const { params = {} } = client as { params?: Values };
  return Object.entries(headers).flatMap(([field, header]): [string, string][] => {
    const text = env[variableName(api, kebabCase(field))];
    const value = text === undefined || text === "" ? own(params, field) : text;
    return value === undefined
      ? []
      : [[header, toHeader(header, value instanceof Date ? value.toISOString() : value, "unknown")]];
  });
}

function connect(endpoint: McpEndpoint, slots: CredentialSlot[], globals: GivenGlobals, host: Host): Relay {
  const { path, timeout } = endpoint;
  const { client } = host;
  const settings = readSettings(globals, host);
  const credentials = readCredentials(slots, globals, host);
  const schemes = slots.map(({ scheme }) => scheme);
  const headers = { ...client.headers, ...Object.fromEntries(paramHeaders(endpoint, host)), ...settings.headers };
  for (const [name, value] of Object.entries(headers)) if (value) noteHeader(name, value, schemes, host.secrets);
  const binding: Binding = {
    service: host.name,
    method: "mcp",
    payload: "unknown",
    security: [slotsInUse(slots, credentials, host).map(({ scheme }) => ({ scheme }))],
    routes: [{ verb: "POST", path, body: { kind: "encoded" } }],
    responses: [],
    ...(timeout !== undefined && { timeout }),
  };
  const send: Send = async (request) => client.fetch?.(request) ?? fetch(request, client.fetchOptions);
  const options = {
    ...client,
    url: settings.url ?? host.api.url,
    timeout: settings.timeout ?? client.timeout,
    retries: settings.retries ?? client.retries,
    fetch: settings.verbose ? traced(send, binding, schemes, host) : send,
    headers,
    credentials,
  };
  const features = { transport: mcpTransport(path), security, credentialPlaces };
  const call: (message: Values, options: { signal: AbortSignal }) => Promise<Values[]> = clientMethod(
    binding,
    options,
    features,
  );
  return (message, signal) => call(message, { signal });
}

function problemText(error: unknown, path: string, slots: readonly CredentialSlot[], host: Host): string {
  if (error instanceof ClientError) return failureLines(error, host).join("\n");
  if (!isServiceError(error)) return String(error);
  const text = `${error.name}: ${error.message}`;
  if (error.status === 404 || error.status === 405)
    return `${text}\n${addressHint(host)} Leave out ${path}, which is added to it.`;
  const needs = error.status === 401 ? slots.map(({ flag, variable }) => `--${flag} (env: ${variable})`) : [];
  return needs.length > 0 ? `${text}\n${host.name} mcp takes ${needs.join(", ")}.` : text;
}

function errorResponse(id: unknown, code: number, message: string): Values {
  return { jsonrpc: "2.0", id, error: { code, message } };
}

/** The model can read a tool's error, and tell its user. */
function failedResponse({ id, method, params }: Values, text: string): Values {
  if (method !== "tools/call") return errorResponse(id, -32000, text);
  const isModern = "io.modelcontextprotocol/protocolVersion" in Object((Object(params) as Values)._meta);
  const result = { isError: true, content: [{ type: "text", text }], ...(isModern && { resultType: "complete" }) };
  return { jsonrpc: "2.0", id, result };
}

export async function serveMcp(endpoint: McpEndpoint, globals: GivenGlobals, host: Host): Promise<void> {
  const slots = credentialSlots(host.api).filter(({ scheme }) =>
    endpoint.schemes?.some(({ name }) => name === scheme.name),
  );
  const relay = connect(endpoint, slots, globals, host);
  const pending = new Map<Promise<void>, { readonly id: unknown; readonly controller: AbortController }>();
  const write = (message: Values): void => host.stdout.write(`${JSON.stringify(message)}\n`);

  async function answer(request: Values, signal: AbortSignal): Promise<void> {
    try {
      // A refusal that came before the request was read has no id.
      for (const message of await relay(request, signal))
        write("error" in message ? { ...message, id: request.id } : message);
    } catch (error) {
      if (signal.aborted) return;
      const text = maskOf(host.secrets)(problemText(error, endpoint.path, slots, host));
      const [first = "", ...details] = text.split("\n");
      writeProblem("error", first, host, details);
      write(failedResponse(request, text));
    }
  }

  function receive(line: string): void {
    let message: unknown;
    try {
      message = JSON.parse(line);
    } catch {
      write(errorResponse(null, -32700, "this is not JSON; write each message as JSON on one line"));
      return;
    }
    if (!isRecord(message)) write(errorResponse(null, -32600, "a message must be an object"));
    else if (message.method === "notifications/cancelled") {
      const { requestId } = Object(message.params) as Values;
      for (const { id, controller } of pending.values()) if (id === requestId) controller.abort();
    } else if ("id" in message && !("result" in message || "error" in message)) {
      // The API keeps no session, so it has no use for other notifications, and asks for no responses.
      const controller = new AbortController();
      const answered: Promise<void> = answer(message, controller.signal).finally(() => pending.delete(answered));
      pending.set(answered, { id: message.id, controller });
    }
  }

  host.signal.addEventListener("abort", () => pending.forEach(({ controller }) => controller.abort()));
  if (host.stdin.isTerminal)
    host.stderr.write("This speaks MCP, and is meant to be started by an agent. Ctrl-D ends it.\n");
  for await (const line of readLines(withBoundedLines(host.stdin.take("MCP")), "standard input")) {
    if (line.trim() !== "") receive(line);
    if (pending.size >= mostPending) await Promise.race(pending.keys());
    await host.stdout.drained();
  }
  await Promise.all(pending.keys());
}
