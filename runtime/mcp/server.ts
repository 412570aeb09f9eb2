// MCP on the HTTP server. It finds each call's method and writes the outcome: the pipeline does the rest.
import {
  ProtocolError,
  ProtocolErrorCode,
  type CallToolResult,
  type Tool as Definition,
} from "@modelcontextprotocol/server";
import type { MaybePromise } from "../async.js";
import { throwIfOverdue } from "../endpoint/endpoint.js";
import { Procedure } from "../endpoint/procedure.js";
import { messageOf, report, type Failure } from "../endpoint/report.js";
import { Permissions } from "../endpoint/security/permissions.js";
import type { ServerContext } from "../endpoint/server-context.js";
import { withinDepth } from "../endpoint/validate.js";
import { ServiceError } from "../errors/service-error.js";
import { methodNotAllowed } from "../http/errors.js";
import type { RequestContext } from "../http/request-context.js";
import type { Route } from "../http/routing/router.js";
import { errorParts, MountedCall, readJsonBody, rpcRoute } from "../http/rpc.js";
import type { ServerTransport } from "../http/served.js";
import type { Settings } from "../http/settings.js";
import type { HttpResponse } from "../http/types.js";
import { isRecord, own, shortKey, type Values } from "../wire/values.js";
import type { McpDesign, Tool } from "./design.js";
import { checkEnvelope, envelopeDepth } from "./envelope.js";
import { checkOrigin } from "./origin.js";
import { exchange, protocolHeaders, type Handlers } from "./protocol.js";
import { errorData, writeFailure, writeResult } from "./results.js";

/** What the requests of one server share. */
interface Served {
  readonly design: McpDesign;
  readonly tools: ReadonlyMap<string, { readonly tool: Tool; readonly procedure: Procedure }>;
  readonly permissions: Permissions;
  /** Stands for the method in the context that authenticators get where no tool is called. */
  readonly noMethod: Procedure;
}

const codes: Readonly<Record<string, number>> = {
  decode_payload: ProtocolErrorCode.ParseError,
  invalid_request: ProtocolErrorCode.InvalidRequest,
  fault: ProtocolErrorCode.InternalError,
};

/** Clients read only the first challenge, and find where to get a token through its `resource_metadata`. */
function forOAuth(header: string, { path, metadata }: NonNullable<McpDesign["oauth"]>): string {
  const challenges = header.match(/(?:"(?:[^"\\]|\\.)*"|(?!, *[\w-]+(?: |$))[^"])+/g)?.map((each) => each.trim()) ?? [];
  const bearer = challenges.find((challenge) => /^bearer\b/i.test(challenge));
  if (!bearer || bearer.includes("resource_metadata=")) return header;
  const pointer = `resource_metadata="${new URL(path, metadata.resource).href}"`;
  return [
    `${bearer}${bearer.includes("=") ? "," : ""} ${pointer}`,
    ...challenges.filter((each) => each !== bearer),
  ].join(", ");
}

/** Some models send `null` for an argument that they leave out. */
function takeKey({ idempotency_key: key, ...payload }: Values): [key: unknown, payload: Values] {
  return [key ?? undefined, payload];
}

/** One HTTP request, with one message or, from a client of March 2025, a batch. */
class McpRequest implements Handlers {
  readonly #served: Served;
  readonly #ctx: RequestContext;
  #message: Readonly<Record<string, unknown>> | undefined;
  #permitted: Promise<Set<Procedure>> | undefined;
  /** Goes out in place of the SDK's response, since clients start OAuth on HTTP's own status. */
  #refusal: HttpResponse | undefined;
  #error: ServiceError | undefined;

  constructor(served: Served, ctx: RequestContext) {
    this.#served = served;
    this.#ctx = ctx;
  }

  async respond(): Promise<HttpResponse> {
    const ctx = this.#ctx;
    const { design, permissions, tools } = this.#served;
    try {
      checkOrigin(ctx, design.hosts);
      if (ctx.request.method !== "POST") throw methodNotAllowed("POST");
      const { value } = await readJsonBody(ctx.request, envelopeDepth);
      this.#message = isRecord(value) ? value : undefined;
      checkEnvelope(value, ctx.settings.limits.batch);
      const { method, params } = this.#message ?? {};
      const called = method === "tools/call" && isRecord(params) ? tools.get(params.name as string) : undefined;
      const lists = [value].flat().some((message) => isRecord(message) && message.method === "tools/list");
      // A tool's call is authenticated by the pipeline. The handshake is here, so that a client logs in as it connects.
      if (!called && (!permissions.hasOpen || lists)) await this.#authenticate();
      throwIfOverdue(ctx);
      const response = await exchange(design, this, ctx.request, value);
      const reply = this.#refusal ?? { ...response, error: this.#error };
      return { ...reply, headers: { ...called?.procedure.served.headers, ...reply.headers } };
    } catch (error) {
      return this.#refusal ?? report(error, ctx, (failure) => this.#refuse(failure, ctx));
    }
  }

  async list(): Promise<Definition[]> {
    const permitted = await this.#authenticate();
    return [...this.#served.tools.values()].flatMap(({ tool, procedure }) =>
      permitted.has(procedure) ? tool.definition : [],
    );
  }

  async call(name: string, args: Record<string, unknown>): Promise<CallToolResult> {
    const ctx = this.#ctx;
    const { tool, procedure } = this.#served.tools.get(name) ?? this.#unknownTool(name);
    const call = new MountedCall("mcp", procedure, ctx);
    call.attributes = { "mcp.method.name": "tools/call", "gen_ai.tool.name": name };
    const [key, payload] = procedure.keyed ? takeKey(args) : [undefined, args];
    const result = await call.serve<MaybePromise<CallToolResult>>({
      decode: () => withinDepth(tool.wrapsInput ? own(payload, "input") : payload, ctx.settings),
      sentKey: () => ({ value: key, place: "the argument idempotency_key" }),
      write: (encoded) => writeResult(tool, encoded, call),
      writeFailure: (failure) => {
        const { error } = failure;
        const isKeptOut = procedure.policy && call.auth === undefined && (error.status === 401 || error.status === 403);
        if (this.#message) this.#error = error;
        if (this.#message && isKeptOut) this.#refusal = this.#refuse(failure, call);
        return writeFailure(tool, failure, call);
      },
    });
    return call.isReplay ? { ...result, _meta: { ...result._meta, "goats/replayed": true } } : result;
  }

  #authenticate(): Promise<Set<Procedure>> {
    const { permissions, noMethod } = this.#served;
    const call = new MountedCall("mcp", noMethod, this.#ctx);
    return (this.#permitted ??= permissions
      .permitted(call)
      .catch((error: unknown) => {
        this.#refusal = report(error, call, (failure) => this.#refuse(failure, call));
        throw error;
      })
      .finally(() => call.end()));
  }

  #unknownTool(name: string): never {
    const message = `there is no tool ${JSON.stringify(shortKey(name))}; tools/list names them`;
    throw report(new ServiceError("tool_not_found", message, { status: 404 }), this.#ctx, (failure) => {
      this.#error = failure.error;
      return new ProtocolError(ProtocolErrorCode.InvalidParams, message, errorData(failure, this.#ctx));
    });
  }

  /** A JSON-RPC error, under the HTTP status of its cause. */
  #refuse(failure: Failure, ctx: ServerContext): HttpResponse {
    const { error } = failure;
    const { oauth } = this.#served.design;
    const { headers } = errorParts(failure, ctx);
    const challenges = headers["www-authenticate"];
    if (oauth && challenges) headers["www-authenticate"] = forOAuth([challenges].flat().join(", "), oauth);
    const given = this.#message?.id;
    const body = JSON.stringify({
      jsonrpc: "2.0",
      id: typeof given === "string" || typeof given === "number" ? given : null,
      error: { code: own(codes, error.name) ?? -32000, message: messageOf(failure), data: errorData(failure, ctx) },
    });
    return { status: error.status, headers: { ...headers, "content-type": "application/json" }, body, error };
  }
}

/** Any page may read it, as an agent in a browser must before it has a token. */
function metadataRoute({ path, metadata }: NonNullable<McpDesign["oauth"]>): Route {
  const headers = { "content-type": "application/json", "access-control-allow-origin": "*" };
  return rpcRoute("GET", path, [], () => ({ status: 200, headers: { ...headers }, body: JSON.stringify(metadata) }));
}

export function mcpServer(design: McpDesign): ServerTransport {
  const keyOf = ({ service, method }: Pick<Tool, "service" | "method">): string => JSON.stringify([service, method]);
  const byMethod = new Map(design.tools.map((tool) => [keyOf(tool), tool]));
  const serve = (procedures: readonly Procedure[], settings: Settings): Served => {
    const permissions = new Permissions(procedures);
    const descriptor = { service: "", method: "", security: permissions.security };
    const tools = procedures.map((procedure) => ({
      tool: byMethod.get(keyOf(procedure.descriptor)) as Tool,
      procedure,
    }));
    return {
      design,
      tools: new Map(tools.map((each) => [each.tool.definition.name, each])),
      permissions,
      noMethod: new Procedure({ descriptor, endpoint: () => undefined }, settings),
    };
  };
  return {
    title: "MCP",
    carries: ({ descriptor }) => byMethod.has(keyOf(descriptor)),
    routes(procedures, settings) {
      const served = serve(procedures, settings);
      const respond = (ctx: RequestContext): Promise<HttpResponse> => new McpRequest(served, ctx).respond();
      return [
        rpcRoute("POST", design.path, procedures, respond, protocolHeaders),
        // Older clients ask for an event stream here, and take a 405 for "none". No wildcard route may answer them.
        rpcRoute("GET", design.path, [], respond),
        ...(design.oauth ? [metadataRoute(design.oauth)] : []),
      ];
    },
  };
}
