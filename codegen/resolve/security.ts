import type { Requirement, Scheme, Security } from "../model/api.js";
import { principalName } from "../model/exports.js";
import type { Context } from "./context.js";
import type { AnyDeclaration } from "./declaration.js";
import type { At } from "./diagnostics/at.js";
import { checkName, typeName } from "./names.js";
import { apply, entries, list, matching, options, text, type Read } from "./options/rules.js";
import { requirement, schema, token, type SharedOptions } from "./options/shared.js";
import { cached, compact } from "./plain-data.js";

const places = ["header", "query", "cookie"] as const;

const common = {
  description: text,
  principal: schema,
  scopes: entries(text),
  header: matching(token, 'a header name, such as "X-API-Key"'),
  query: matching(/./, 'a query key, such as "api_key"'),
  cookie: matching(token, 'a cookie name, such as "session"'),
};

const url = matching(/^\S+$/, "a URL");
const tokenFlow = options({ tokenUrl: url, refreshUrl: url }, "tokenUrl");
const flows = options({
  authorizationCode: options({ authorizationUrl: url, tokenUrl: url, refreshUrl: url }, "authorizationUrl", "tokenUrl"),
  clientCredentials: tokenFlow,
  password: tokenFlow,
  implicit: options({ authorizationUrl: url, refreshUrl: url }, "authorizationUrl"),
});

const schemeOptions = {
  basic: options(common),
  apiKey: options(common),
  bearer: options({ ...common, format: text }),
  oauth2: options({ ...common, flows }, "flows"),
};

type SchemeOptions = Read<typeof schemeOptions.bearer> & Read<typeof schemeOptions.oauth2>;

function resolveScheme(declaration: AnyDeclaration, context: Context, from: At): Scheme {
  const kind = declaration.kind as Scheme["kind"];
  const name = typeof declaration.name === "string" ? declaration.name : "";
  const at = from.call(`${kind} ${name}`, declaration.site);
  if (checkName(declaration.name, "a scheme", at) && !/^[\w.-]+$/.test(name)) {
    at.report("invalid-name", { what: "a scheme", name, rule: "only ASCII letters, digits, _, . and -" });
  }
  const given: SchemeOptions = apply(schemeOptions[kind], declaration.options ?? {}, at) ?? {};
  const [place, second] = places.filter((each) => given[each] !== undefined);
  if (place && second) {
    const remedy = "A scheme has one place. Declare a scheme for each, and list both in security.";
    at.report("conflicting-options", { first: place, second, remedy });
  }
  if (!place && kind === "apiKey") {
    at.report("missing-option", { name: "header", expected: '"X-API-Key", or name a query key or a cookie instead' });
  }
  const scheme = compact({
    kind,
    name,
    typeName: typeName(name, "Scheme"),
    description: given.description,
    in: place ?? "header",
    key: (place && given[place]) ?? "Authorization",
    principal: given.principal === undefined ? undefined : context.reader.type(given.principal, at.child("principal")),
    scopes: Object.fromEntries(given.scopes ?? []),
    format: given.format,
    flows: given.flows,
  });
  context.exports.claim(principalName(scheme.typeName), `the scheme "${name}"`, at);
  return scheme;
}

function flatten(declaration: AnyDeclaration, context: Context, from: At): Requirement {
  const at = from.call(from.path, declaration.site);
  if (declaration.kind === "allOf") {
    const parts = apply(list(requirement, 1), declaration.options, at.child("allOf")) ?? [];
    return parts.flatMap((part) => flatten(part, context, from));
  }
  const scoped =
    declaration.kind === "scoped" ? (declaration.options as { scheme: AnyDeclaration; names: unknown }) : undefined;
  const declared = scoped?.scheme ?? declaration;
  const scheme = cached(context.schemes, declared, () => resolveScheme(declared, context, at));
  const scopes = (scoped && apply(list(text), scoped.names, at.child("scopes"))) ?? [];
  for (const name of scopes) {
    if (Object.hasOwn(scheme.scopes, name)) continue;
    at.report("unknown-scope", { scheme: scheme.name, name, known: Object.keys(scheme.scopes) });
  }
  return [{ scheme, scopes }];
}

function resolveRequirement(declaration: AnyDeclaration, context: Context, at: At): Requirement {
  const byPlace = new Map<string, Requirement[number]>();
  for (const { scheme, scopes } of flatten(declaration, context, at)) {
    const place = `the ${scheme.in} ${scheme.in === "header" ? scheme.key.toLowerCase() : scheme.key}`;
    const other = byPlace.get(place);
    if (other && other.scheme !== scheme) {
      at.report("credential-clash", { first: other.scheme.name, second: scheme.name, place });
    }
    byPlace.set(place, { scheme, scopes: [...new Set([...(other?.scopes ?? []), ...scopes])] });
  }
  return [...byPlace.values()];
}

export function resolveSecurity(given: NonNullable<SharedOptions["security"]>, context: Context, at: At): Security {
  if (given === "none") return [];
  if (given.length === 0 && !at.isFaulty()) at.report("empty-security");
  if (given.every((each) => each === "none")) return [];
  return [...new Set(given)].map((each) => (each === "none" ? [] : resolveRequirement(each, context, at)));
}
