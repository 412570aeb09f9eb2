import { callSite, declare, type Declaration } from "./declaration.js";
import type { Schema } from "./schemas.js";

/** One way to authenticate: a scheme, a scheme with scopes, or `allOf` several. */
export type Requirement = Declaration<"basic" | "apiKey" | "bearer" | "oauth2" | "scoped" | "allOf">;

/** A kind of credential, made by `basic`, `apiKey`, `bearer` or `oauth2`. */
export interface Scheme<Scope extends string = string> extends Declaration<"basic" | "apiKey" | "bearer" | "oauth2"> {
  /** This scheme, for callers who were granted all of these scopes. */
  scopes(...names: Scope[]): Requirement;
}

interface SchemeOptions<Scope extends string> {
  readonly description?: string;
  /** What the authenticator learns about the caller: the type of `ctx.auth.<name>`. */
  readonly principal?: Schema;
  /** Each scope with its description. */
  readonly scopes?: Readonly<Record<Scope, string>>;
}

type Place =
  | { readonly header: string; readonly query?: never; readonly cookie?: never }
  | { readonly header?: never; readonly query: string; readonly cookie?: never }
  | { readonly header?: never; readonly query?: never; readonly cookie: string };

interface Flow {
  readonly refreshUrl?: string;
}

interface Flows {
  readonly authorizationCode?: Flow & { readonly authorizationUrl: string; readonly tokenUrl: string };
  readonly clientCredentials?: Flow & { readonly tokenUrl: string };
  readonly password?: Flow & { readonly tokenUrl: string };
  readonly implicit?: Flow & { readonly authorizationUrl: string };
}

function scheme<Scope extends string>(
  kind: Scheme["kind"],
  name: string,
  options: unknown,
  callee: (...args: never[]) => unknown,
): Scheme<Scope> {
  const scopes = (...names: Scope[]): Requirement => declare("scoped", name, { scheme: declared, names }, scopes);
  const declared = Object.freeze({ kind, name, options, site: callSite(callee), scopes });
  return declared;
}

/**
 * A user name and password. Goes in `security`.
 *
 * @example basic("login", { principal: { userId: z.string() } })
 */
export function basic<Scope extends string = never>(
  name: string,
  options: SchemeOptions<Scope> & Partial<Place> = {},
): Scheme<Scope> {
  return scheme("basic", name, options, basic);
}

/**
 * A key in a header, the query or a cookie. Goes in `security`.
 *
 * @example apiKey("key", { header: "X-API-Key" })
 */
export function apiKey<Scope extends string = never>(
  name: string,
  options: SchemeOptions<Scope> & Place,
): Scheme<Scope> {
  return scheme("apiKey", name, options, apiKey);
}

/**
 * A bearer token, such as a JWT. Goes in `security`.
 *
 * @example bearer("jwt", { format: "JWT", scopes: { read: "See bottles" }, principal: { userId: z.string() } })
 */
export function bearer<Scope extends string = never>(
  name: string,
  options: SchemeOptions<Scope> & Partial<Place> & { readonly format?: string } = {},
): Scheme<Scope> {
  return scheme("bearer", name, options, bearer);
}

/**
 * An OAuth 2 access token. Goes in `security`.
 *
 * @example oauth2("oauth", { flows: { clientCredentials: { tokenUrl: "https://example.com/token" } } })
 */
export function oauth2<Scope extends string = never>(
  name: string,
  options: SchemeOptions<Scope> & Partial<Place> & { readonly flows: Flows },
): Scheme<Scope> {
  return scheme("oauth2", name, options, oauth2);
}

/**
 * Several schemes at once. Goes in `security`, as one of its alternatives.
 *
 * @example security: [jwt, allOf(key, login)]
 */
export function allOf(...requirements: [Requirement, ...Requirement[]]): Requirement {
  return declare("allOf", "", requirements, allOf);
}
