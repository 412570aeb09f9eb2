import { isSent, slots, typesIn, viewsIn, type Method, type Names, type Slot, type View } from "../model/api.js";
import type { NamedTypes, Type } from "../model/types.js";
import { deref } from "../model/walk.js";
import type { Context } from "./context.js";
import { isDeclaration, type AnyDeclaration } from "./declaration.js";
import { resolveDeprecation } from "./deprecation.js";
import type { At } from "./diagnostics/at.js";
import { addErrors, checkAuthErrors, checkRepresented } from "./errors.js";
import { resolveHttp } from "../transports/http/resolve/mapping.js";
import type { Messages } from "../transports/http/resolve/stream.js";
import { resolveGrpc } from "../transports/grpc/resolve/mapping.js";
import { resolveJsonRpc } from "../transports/jsonrpc/resolve.js";
import { resolveMcp } from "../transports/mcp/resolve.js";
import { checkIdempotencyKey } from "./idempotency.js";
import { addInterceptors, checkInterceptors, suppliedFields, type SlotTypes } from "./interceptors.js";
import { pascalCase } from "./names.js";
import { methodOptions, type MethodOptions } from "./options/method.js";
import { apply, entries } from "./options/rules.js";
import { extensionsOf, schema, token } from "./options/shared.js";
import { checkLinkPaging, resolvePaginate } from "./paginate.js";
import { countsKeys } from "./types/checks.js";
import { joinParams } from "./params.js";
import { compact } from "./plain-data.js";
import { checkGuarded, narrow, type Scope } from "./scope.js";
import { checkReachable } from "./transports.js";
import { broken } from "./types/reading.js";

function readSlot(slot: Slot, schema: unknown, { reader }: Context, at: At): Type {
  const read = (): Type => reader.type(schema, at);
  return isSent(slot) ? reader.sent(read) : read();
}

function readViews(declaration: AnyDeclaration, context: Context, from: At): View[] {
  const at = from.call(from.path, declaration.site);
  const shapes = apply(entries(schema), declaration.options, at);
  if (shapes && !shapes.has("default")) {
    at.report("missing-option", { name: "default", expected: "the view that an answer has when it names none" });
  }
  return Array.from(shapes ?? [], ([name, shape]) => {
    if (name === "__proto__") at.report("reserved-name", { what: "a view", name });
    if (!token.test(name))
      at.report("invalid-name", { what: "a view", name, rule: "only ASCII letters, digits, _ and -" });
    return { name, type: readSlot("result", shape, context, at.child(name)) };
  });
}

function readMessages(given: MethodOptions, { params }: Scope, context: Context, at: At): Messages {
  const messages: { -readonly [K in keyof Messages]: Messages[K] } = {};
  for (const slot of slots) {
    const value = given[slot];
    if (value === undefined) continue;
    if ((slot === "result" || slot === "streamingResult") && isDeclaration(value) && value.kind === "views") {
      messages.views = readViews(value, context, at.child(slot));
      const usual = messages.views.find(({ name }) => name === "default");
      if (slot === "streamingResult") messages[slot] = usual?.type ?? broken;
    } else messages[slot] = readSlot(slot, value, context, at.child(slot));
    if (slot.startsWith("streaming") && typesIn(messages, slot).some((type) => context.reader.holdsBinary(type))) {
      at.child(slot).report("misplaced-binary");
    }
  }
  if (given.result !== undefined && messages.streamingResult) {
    const remedy = "Keep one. To end a stream with a summary, make its messages a tagged union.";
    at.report("conflicting-options", { first: "result", second: "streamingResult", remedy });
  }
  const payload = joinParams(messages.payload, params, context.types, at.child("payload"));
  if (payload) messages.payload = payload;
  return messages;
}

function typesBySlot(messages: Messages): SlotTypes {
  return {
    payload: typesIn(messages, "payload"),
    result: typesIn(messages, "result"),
    streamingPayload: typesIn(messages, "streamingPayload"),
    streamingResult: typesIn(messages, "streamingResult"),
  };
}

function withoutSkipped(scope: Scope, skip: MethodOptions["skipInterceptors"], context: Context, at: At): Scope {
  if (!skip) return scope;
  const inherited = [...scope.interceptors, ...scope.clientInterceptors];
  const skipped = skip === true ? inherited : addInterceptors([], skip, context, at);
  for (const { value } of skipped.filter((each) => !inherited.includes(each))) {
    at.child("skipInterceptors").report("needless-skip", { name: value.name });
  }
  return {
    ...scope,
    interceptors: scope.interceptors.filter((each) => !skipped.includes(each)),
    clientInterceptors: scope.clientInterceptors.filter((each) => !skipped.includes(each)),
  };
}

/** Takes the names of the types that are generated for the method. */
export function claimMethodExports(method: Method, context: Context, at: At): void {
  const what = `the method ${at.path}`;
  const folded = method.typeName.charAt(0).toLowerCase() + method.typeName.slice(1);
  if (!context.methodNames.claim(folded, what, at)) return;
  const names = [`${method.typeName}Context`];
  const setsCookies = method.http?.successes.some(({ parameters }) => parameters.some((each) => each.in === "cookie"));
  for (const slot of slots) {
    if (typesIn(method, slot).length === 0) continue;
    const type = viewsIn(method, slot) ? undefined : method[slot];
    const name = method.typeName + pascalCase(slot);
    // A named type may have the very name that its method would give it.
    if (type?.kind !== "ref" || type.name !== name) names.push(name, `${name}Input`);
    else if (method.supplied[slot].length > 0 || (slot === "result" && setsCookies)) names.push(`${name}Input`);
  }
  for (const name of names) context.exports.claim(name, what, at);
}

/** The count would take in fields that are not in the body, which no document can say. */
function checkCountedPayload({ payload, params, http }: Method, types: NamedTypes, at: At): void {
  const isSplit = params !== undefined || http?.routes.some(({ parameters }) => parameters.length > 0);
  const whole = payload && deref(payload, types);
  if (!isSplit || whole?.kind !== "object" || !countsKeys(whole)) return;
  at.child("payload").report("unsupported-check", {
    what: "a count of keys on a payload that has parameters",
    instead: 'Make the counted object a field of the payload, and name it as http: { body: "field" }.',
  });
}

export function resolveMethod(
  declaration: AnyDeclaration,
  names: Names,
  outer: Scope,
  context: Context,
  at: At,
): Method {
  const given = apply(methodOptions, declaration.options, at) ?? {};
  const { openapi } = given;
  const { deprecation, notice } = resolveDeprecation(given.deprecated, at.child("deprecated"));
  const scope = narrow(withoutSkipped(outer, given.skipInterceptors, context, at), given, context, at);
  const messages = readMessages(given, scope, context, at);
  const held = typesBySlot(messages);
  const chain = [...scope.interceptors, ...scope.clientInterceptors];
  checkInterceptors(chain, held, context.types, at);
  const errors = addErrors(
    scope.errors,
    chain.flatMap((each) => each.errors),
    context,
    at,
  );
  checkAuthErrors(errors, scope.security, context.types);
  checkRepresented(errors);
  checkGuarded(scope, at);
  const id = (openapi ? openapi.operationId : undefined) ?? at.path;
  const method: Method = {
    name: names.name,
    typeName: names.typeName,
    slug: names.slug,
    ...messages,
    ...compact({
      summary: given.summary,
      deprecation,
      params: scope.params.length > 0 ? scope.params.map(({ value }) => value) : undefined,
      idempotencyKey: given.idempotencyKey,
      timeout: given.timeout,
      paginate: resolvePaginate(given.paginate, messages, context.types, at.child("paginate")),
      operation: scope.documented ? { id, tags: scope.tags ?? [], extensions: extensionsOf(openapi) } : undefined,
    }),
    audience: scope.audience,
    docs: compact({ description: given.description, deprecated: notice }),
    errors: errors.map(({ value }) => value),
    security: scope.security,
    interceptors: scope.interceptors.map(({ value }) => value),
    clientInterceptors: scope.clientInterceptors.map(({ value }) => value),
    supplied: suppliedFields(scope.interceptors, scope.clientInterceptors, held, context.types),
    idempotent: given.idempotent ?? false,
    ...(given.http !== undefined && { http: resolveHttp(given.http, messages, scope, context, at.child("http")) }),
  };
  checkIdempotencyKey(method, context, at);
  checkCountedPayload(method, context.types, at);
  const mappings = {
    http: method.http,
    jsonrpc: resolveJsonRpc(given.jsonrpc, method, scope, context, at),
    grpc: resolveGrpc(given.grpc, method, scope, context, at),
    mcp: resolveMcp(given.mcp, method, scope.mcp, context, at),
  };
  checkReachable(mappings, at);
  Object.assign(method, compact(mappings));
  checkLinkPaging(method, at);
  return method;
}
