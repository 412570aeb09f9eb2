// Security in OpenAPI's terms, which the other documents borrow, since their formats have none.
import type { OAuthFlowsObject, SecurityRequirementObject, SecuritySchemeObject } from "openapi3-ts/oas31";
import type { Api, Scheme, Security } from "../../model/api.js";
import { componentKey, defined, unlessEmpty } from "./objects.js";

export function requirementsOf(security: Security): SecurityRequirementObject[] {
  return security.map((requirement) =>
    Object.fromEntries(requirement.map(({ scheme, scopes }) => [componentKey(scheme.name), [...scopes]])),
  );
}

function flowsOf({ flows = {}, scopes }: Scheme): OAuthFlowsObject {
  return Object.fromEntries(Object.entries(flows).map(([name, flow]) => [name, { ...flow, scopes }]));
}

function schemeObject(scheme: Scheme): SecuritySchemeObject {
  const { kind, name, description, format, flows, scopes } = scheme;
  // OpenAPI knows these kinds only in `Authorization`. Anywhere else they are keys to it.
  const isNative = kind !== "apiKey" && scheme.in === "header" && scheme.key.toLowerCase() === "authorization";
  const isOauth = isNative && kind === "oauth2";
  const own = defined({
    name: componentKey(name) === name ? undefined : name,
    scopes: isOauth ? undefined : unlessEmpty(scopes),
    ...(!isNative && kind !== "apiKey" && { kind, format, flows }),
  });
  const standard: SecuritySchemeObject = !isNative
    ? { type: "apiKey", in: scheme.in, name: scheme.key }
    : isOauth
      ? { type: "oauth2", flows: flowsOf(scheme) }
      : defined<SecuritySchemeObject>({ type: "http", scheme: kind, bearerFormat: format });
  return defined<SecuritySchemeObject>({ ...standard, description, "x-goats-scheme": unlessEmpty(own) });
}

/** The schemes that these lists name, by their keys in `requirementsOf`. */
export function schemesOf(api: Api, lists: readonly Security[]): Record<string, SecuritySchemeObject> | undefined {
  const names = new Set(lists.flat(2).map(({ scheme }) => scheme.name));
  const used = api.schemes.filter(({ name }) => names.has(name));
  return unlessEmpty(Object.fromEntries(used.map((scheme) => [componentKey(scheme.name), schemeObject(scheme)])));
}
