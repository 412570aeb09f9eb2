import { toolsIn, type McpMapping, type McpServer, type Method, type Names, type Service } from "../../model/api.js";
import { publicAudience } from "../../model/audiences.js";
import { deref } from "../../model/walk.js";
import type { Context } from "../../resolve/context.js";
import type { At } from "../../resolve/diagnostics/at.js";
import { Namespace } from "../../resolve/names.js";
import {
  either,
  flag,
  list,
  matching,
  options,
  text,
  when,
  type Read,
  type Rule,
} from "../../resolve/options/rules.js";
import { audience } from "../../resolve/options/shared.js";
import { compact } from "../../resolve/plain-data.js";
import { claimRoute, joinPath, parametersOf } from "../../resolve/routes.js";
import { checkCarried, optionsIfOn, type Transport } from "../../resolve/transports.js";

const transport: Transport = { option: "mcp", title: "MCP", carries: ["downloads"] };

/** Model providers take 64 characters and no dot, and agents put a prefix before a name. */
const toolName = /^[A-Za-z\d_-]{1,60}$/;
const toolNameRule = "at most 60 ASCII letters, digits, _ and -";

/** Past this many tools, agents choose among them badly. */
const mostTools = 40;

/** It goes into a header as it is written. */
const url = (example: string): Rule<string> =>
  when<string>(
    `an http or https URL with no query, such as "${example}"`,
    (value) =>
      typeof value === "string" && /^https?:\/\/[\w.:[\]-]+(\/[\w.~-]+)*\/?$/.test(value) && URL.canParse(value),
  );

/** The option `mcp`, at each place that has it. */
export const mcpRules = {
  api: options({
    path: text,
    instructions: text,
    audiences: list(audience, 1),
    resource: url("https://api.example.com/mcp"),
    authorizationServers: list(url("https://login.example.com"), 1),
  }),
  service: flag,
  method: either(
    flag,
    options({
      name: matching(toolName, `a name of ${toolNameRule}, such as "find_bottle"`),
      title: text,
      readOnly: flag,
      destructive: flag,
      idempotent: flag,
      openWorld: flag,
    }),
  ),
};

/** What the API and a service hand down. */
export interface McpScope {
  readonly given: Read<typeof mcpRules.api>;
  readonly path: string;
  readonly names: Namespace;
  /** The API's option. */
  readonly at: At;

  readonly service?: Names | undefined;
  readonly isOn: boolean;
}

export function apiMcp(given: Read<typeof mcpRules.api> | undefined = {}, base: string, api: At): McpScope {
  const at = api.child("mcp");
  const path = joinPath(base, given.path ?? "/mcp", at.child("path")) ?? `${base}/mcp`;
  return { given, path, names: new Namespace("tool name"), at, isOn: false };
}

function isShown(own: string, { given }: McpScope): boolean {
  return (given.audiences ?? [publicAudience]).includes(own);
}

export function serviceMcp(isOn = false, service: Names & { audience: string }, outer: McpScope, at: At): McpScope {
  if (isOn && !isShown(service.audience, outer)) at.child("mcp").report("hidden-tool", service);
  return { ...outer, service, isOn };
}

/** With no route to say what a method does, it is taken to destroy. */
function hintsOf(
  own: Exclude<Read<typeof mcpRules.method>, boolean>,
  { http, idempotent, idempotencyKey }: Method,
): Pick<McpMapping, "readOnly" | "destructive" | "idempotent" | "openWorld"> {
  const hasOnly = (...verbs: string[]): boolean => http?.routes.every(({ verb }) => verbs.includes(verb)) ?? false;
  const safe = ["GET", "HEAD", "OPTIONS"];
  const { readOnly = !own.destructive && hasOnly(...safe) } = own;
  return {
    readOnly,
    destructive: own.destructive ?? (!readOnly && !hasOnly(...safe, "POST")),
    idempotent:
      own.idempotent ?? (readOnly || idempotent || idempotencyKey === "required" || hasOnly(...safe, "PUT", "DELETE")),
    openWorld: own.openWorld ?? false,
  };
}

function checkKeyArgument({ idempotencyKey, payload }: Method, { types }: Context, at: At): void {
  const target = idempotencyKey && payload && deref(payload, types);
  const hasField = target?.kind === "object" && target.fields.some(({ name }) => name === "idempotency_key");
  if (!hasField && target?.kind !== "record") return;
  at.report("conflicting-options", {
    first: "idempotencyKey",
    second: `a tool whose payload ${hasField ? 'has a field "idempotency_key"' : "is a record"}`,
    remedy: `The key is the argument idempotency_key. ${hasField ? "Rename the field" : "Put the record in a field"}.`,
  });
}

export function resolveMcp(
  given: Read<typeof mcpRules.method> | undefined,
  method: Method,
  scope: McpScope,
  context: Context,
  at: At,
): McpMapping | undefined {
  const own = optionsIfOn(given, scope.isOn);
  if (!own) return undefined;
  if (!isShown(method.audience, scope)) {
    if (given) at.child("mcp").report("hidden-tool", method);
    return undefined;
  }
  checkCarried(method, transport, context, at);
  checkKeyArgument(method, context, at);
  const { name = `${scope.service?.slug ?? ""}_${method.slug}`.replaceAll("-", "_"), title } = own;
  if (!toolName.test(name)) {
    at.report("invalid-name", { what: "a tool", name, rule: `${toolNameRule}: mcp: { name: "…" }` });
  }
  scope.names.claim(name, `the method ${at.path}`, at, 'Give one another name: mcp: { name: "…" }.');
  if (own.readOnly && own.destructive) {
    const remedy = "A tool that only reads destroys nothing. Remove one of them.";
    at.child("mcp").report("conflicting-options", { first: "readOnly", second: "destructive", remedy });
  }
  if (!method.summary && !method.docs.description) at.report("undescribed-tool", { name });
  return compact({ path: scope.path, name, title, ...hintsOf(own, method) });
}

/** Takes the routes, once the methods have theirs. Undefined for a design with no tools. */
export function resolveMcpServer(
  services: readonly Service[],
  { given, path, at }: McpScope,
  context: Context,
): McpServer | undefined {
  const count = toolsIn({ services }).length;
  if (count === 0) return undefined;
  if (count > mostTools) at.report("many-tools", { count, most: mostTools });
  if (parametersOf(path).length > 0) {
    at.report("invalid-route", { route: path, problem: "has a parameter, which an agent cannot fill" });
  } else for (const verb of ["POST", "GET"]) claimRoute(verb, path, context, at);

  const { instructions, resource, authorizationServers } = given;
  if (!resource !== !authorizationServers && !at.isFaulty()) {
    const [name, expected] = resource
      ? ["authorizationServers", 'the issuers of its tokens, such as ["https://login.example.com"]']
      : ["resource", 'the URL that agents connect to, such as "https://api.example.com/mcp"'];
    at.report("missing-option", { name, expected });
  }
  if (!resource || !authorizationServers) return compact({ path, instructions });
  const metadataPath = `/.well-known/oauth-protected-resource${new URL(resource).pathname.replace(/\/$/, "")}`;
  claimRoute("GET", metadataPath, context, at.child("resource"));
  return compact({ path, instructions, oauth: { resource, authorizationServers, metadataPath } });
}
