import { representedError, type DesignedError, type Security } from "../model/api.js";
import type { Parameter } from "../model/http.js";
import type { NamedTypes, Type } from "../model/types.js";
import { deref, isOmittable } from "../model/walk.js";
import type { Context, Resolved } from "./context.js";
import type { AnyDeclaration } from "./declaration.js";
import type { At } from "./diagnostics/at.js";
import { findField } from "./fields.js";
import { errorContent } from "../transports/http/resolve/body.js";
import { checkParameters } from "../transports/http/resolve/parameters.js";
import { grpcRules } from "../transports/grpc/resolve/options.js";
import { jsonRpcRules } from "../transports/jsonrpc/resolve.js";
import { checkName, typeName } from "./names.js";
import { apply, either, flag, integer, matching, oneOf, options, text, type Read } from "./options/rules.js";
import { fieldMap, mediaTypes, schema } from "./options/shared.js";
import { cached, compact, isSameData } from "./plain-data.js";
import { isBroken } from "./types/reading.js";

const errorOptions = options({
  status: either(integer(300, 599, "a status from 300 to 599"), oneOf("4XX", "5XX", "default")),
  jsonrpc: jsonRpcRules.error,
  grpc: grpcRules.error,
  description: text,
  type: matching(
    /^([\w\-.~:/?#[\]@!$&'()*+,;=]|%[\da-f]{2})+$/i,
    'a URI, such as "https://example.com/problems/out-of-stock"',
  ),
  title: text,
  temporary: flag,
  timeout: flag,
  fault: flag,
  meta: schema,
  body: schema,
  contentType: mediaTypes,
  headers: fieldMap(schema),
  // A CommonJS module cannot declare a class `Object`.
  className: matching(
    /^(?!Object$)\p{Lu}\p{ID_Continue}*$/u,
    'a class name that starts with a capital and is not "Object", such as "NoBottleError"',
  ),
});

type ErrorOptions = Read<typeof errorOptions>;

function readData(given: ErrorOptions, context: Context, at: At): { meta?: Type; body?: Type | null } {
  const [meta, body] = (["meta", "body"] as const).map((key) => {
    if (given[key] === undefined || (key === "body" && given.body === null)) return undefined;
    const type = context.reader.sent(() => context.reader.type(given[key], at.child(key)));
    if (context.reader.holdsBinary(type)) at.child(key).report("misplaced-binary");
    return type;
  });
  if (meta && given.body !== undefined) {
    const remedy = "Keep meta for data inside the standard body, or body for one of its own.";
    at.report("conflicting-options", { first: "meta", second: "body", remedy });
  }
  if (given.contentType !== undefined && !body) {
    const remedy =
      'Give it a body. For the standard one as a problem, set http: { errorFormat: "problem" } on the API.';
    at.report("conflicting-options", { first: "contentType", second: "an error with no body of its own", remedy });
  }
  if (given.body !== undefined && (given.type ?? given.title) !== undefined) {
    const remedy = "They fill the standard body. Use meta for the error's data, or make them fields of its body.";
    at.report("conflicting-options", { first: "type or title", second: "body", remedy });
  }
  const target = meta && deref(meta, context.types);
  if (target && target.kind !== "object" && target.kind !== "record" && !isBroken(target)) {
    at.child("meta").report("wrong-type", { what: "meta", expected: "an object, such as { id: z.string() }" });
  }
  return compact({ meta, body: given.body === null ? null : body });
}

function readHeaders(
  given: ErrorOptions,
  data: Type | undefined,
  context: Context,
  at: At,
): Pick<DesignedError, "headers" | "declaredHeaders"> {
  const headers: Parameter[] = [];
  const declaredHeaders: Parameter[] = [];
  for (const [key, value] of given.headers ?? []) {
    if (typeof value === "string") {
      const field = findField(data, key, given.body ? "the error's body" : "the error's meta", context.types, at);
      if (field) headers.push({ in: "header", name: value, field });
    } else {
      const member = context.reader.sent(() => context.reader.member(value, at.child(key)));
      const field = { name: key, ...member, optional: member.optional && member.default === undefined };
      declaredHeaders.push({ in: "header", name: key, field });
    }
  }
  checkParameters([...headers, ...declaredHeaders], "response", context.types, at);
  return { headers, declaredHeaders };
}

function resolveError(declaration: AnyDeclaration, context: Context, from: At): Resolved<DesignedError> {
  const name = typeof declaration.name === "string" ? declaration.name : "";
  const at = from.call(`error ${name}`, declaration.site);
  if (checkName(declaration.name, "an error", at) && !/^[!-~]([ -~]*[!-~])?$/.test(name)) {
    at.report("invalid-name", { what: "an error", name, rule: "only printable ASCII, since it travels in a header" });
  }
  const given = apply(errorOptions, declaration.options, at) ?? {};
  const { temporary = false, timeout = false, fault = false, description } = given;
  const chosen = given.status ?? (fault ? 500 : timeout ? 504 : temporary ? 503 : 400);
  const range = typeof chosen === "string" ? chosen : undefined;
  const status = typeof chosen === "number" ? chosen : chosen === "4XX" ? 400 : 500;
  const className = given.className ?? typeName(name, "Status").replace(/(?<=.)Error$|$/, "Error");
  const data = readData(given, context, at);
  const headers = readHeaders(given, data.body ?? data.meta, context, at.child("headers"));
  const content = data.body && given.contentType && errorContent(data.body, given.contentType, context, at);
  const value = {
    ...compact({
      name,
      className,
      description,
      status,
      range,
      type: given.type,
      title: given.title,
      jsonrpc: given.jsonrpc,
      grpc: given.grpc,
      temporary,
      timeout,
      fault,
    }),
    ...content,
    ...data,
    ...headers,
  };

  // The same error, written out in two places, is one class.
  const twin = context.errorClasses.get(className);
  if (twin && isSameData(twin.value, value)) return twin;
  const remedy = 'Use one error() in both places, or give one a class of its own: { className: "OtherError" }.';
  if (context.exports.claim(className, `the error "${name}"`, at, remedy)) {
    context.errorClasses.set(className, { value, at });
  }
  return context.errorClasses.get(className) ?? { value, at };
}

export function addErrors(
  outer: readonly Resolved<DesignedError>[],
  declarations: readonly AnyDeclaration[] | undefined,
  context: Context,
  at: At,
): readonly Resolved<DesignedError>[] {
  const errors = [...outer];
  for (const declaration of declarations ?? []) {
    const error = cached(context.errors, declaration, () => resolveError(declaration, context, at));
    const { name, className } = error.value;
    const other = errors.find(({ value }) => value.name === name);
    if (!other) errors.push(error);
    else if (other.value.className !== className) {
      const remedy = `Both apply to ${at.path}, whose callers tell errors by name. Rename one of them.`;
      error.at.report(
        "name-clash",
        { kind: "error name", name, what: className, other: other.value.className, remedy },
        other.at,
      );
    }
  }
  return errors;
}

/** Raw bytes stand for the body of another of the method's errors, in the same response. */
export function checkRepresented(errors: readonly Resolved<DesignedError>[]): void {
  const all = errors.map(({ value }) => value);
  for (const { value, at } of errors) {
    const name = value.content?.represents;
    if (name === undefined || representedError(value, all)) continue;
    const expected = `represent an error of the same methods and status, with a body that is not raw bytes, which "${name}" is not`;
    at.child("body").report("wrong-type", { what: "the error's body", expected });
  }
}

/** For an API whose errors are no RFC 9457 problems. */
export function refuseProblemMembers(errors: Iterable<Resolved<DesignedError>>): void {
  const remedy = 'Set http: { errorFormat: "problem" } on the API, or remove them.';
  for (const { value, at } of errors) {
    if ((value.type ?? value.title) === undefined || value.body !== undefined) continue;
    at.report("conflicting-options", { first: "type or title", second: "the standard error format", remedy });
  }
}

const standardFields = new Map([
  ...["name", "id", "message"].map((name) => [name, "string"] as const),
  ...["temporary", "timeout", "fault"].map((name) => [name, "boolean"] as const),
]);

/** Whether the server can make this body from a standard error, as the runtime's `derivedBody` does. */
function isDerivable(body: Type, types: NamedTypes): boolean {
  const present = (type: Type): Type => {
    const target = deref(type, types);
    return target.kind === "nullable" ? present(target.inner) : target;
  };
  const target = present(body);
  if (target.kind !== "object") return target.kind === "string" || isBroken(target);
  return target.fields.every(
    (field) => isOmittable(field) || present(field.type).kind === standardFields.get(field.name),
  );
}

/** goats refuses callers under the names `unauthorized` and `forbidden`, so it must be able to write their bodies. */
export function checkAuthErrors(
  errors: readonly Resolved<DesignedError>[],
  security: Security,
  types: NamedTypes,
): void {
  const required = security.flat();
  const names = [
    required.length > 0 && "unauthorized",
    required.some(({ scopes }) => scopes.length > 0) && "forbidden",
  ];
  for (const { value, at } of errors) {
    if (names.includes(value.name) && value.body && !isDerivable(value.body, types)) {
      at.child("body").report("auth-error-body", { name: value.name });
    }
  }
}
