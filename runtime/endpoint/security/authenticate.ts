import type { Context } from "../../context.js";
import { isMeantForCaller } from "../../errors/fault.js";
import type { ServiceError } from "../../errors/service-error.js";
import { isThenable, type MaybePromise } from "../../async.js";
import { isRecord, type Values } from "../../wire/values.js";
import type { RequirementBinding, SchemeBinding } from "../descriptor.js";
import { throwIfOverdue } from "../endpoint.js";
import { redactedError } from "../report.js";
import type { ServerContext } from "../server-context.js";
import { csrfRefused, shortOfScopes, unauthorized, withScopeChallenge, type BearerError } from "./challenges.js";
import { isSentByBrowser, malformed, readCredential, type Credential, type SecurityPolicy } from "./credentials.js";

type Grant<Principal, Scope extends string> = ([Principal] extends [undefined]
  ? { readonly principal?: undefined }
  : { readonly principal: Principal }) & {
  /** What the caller was granted. goats checks them against the method's. */
  readonly scopes?: readonly (Scope | (string & {}))[] | undefined;
};

/** Says who a credential belongs to. `undefined` refuses it with 401. */
export type Authenticator<Credential, Principal, Scope extends string = never> = (
  credential: Credential,
  ctx: Context,
) => MaybePromise<Grant<Principal, Scope> | undefined | null | false>;

interface AuthResult {
  readonly grant?: { readonly principal?: unknown; readonly scopes?: readonly string[] };
  /** The authenticator's own 401 or 403. */
  readonly thrown?: ServiceError;
}

export type AuthResults = Map<SchemeBinding, AuthResult>;

/** An empty list of rows, a returned error and `{ valid: false }` are truthy, and must let nobody in. */
function isGrant(outcome: unknown): outcome is Values {
  if (!isRecord(outcome)) return false;
  if ("principal" in outcome || "scopes" in outcome) return true;
  return Object.getPrototypeOf(outcome) === Object.prototype && Object.keys(outcome).length === 0;
}

function resultOf(outcome: unknown, scheme: SchemeBinding): AuthResult {
  if (!outcome) return {};
  // Scopes in a string would pass `includes` for any part of it.
  if (isGrant(outcome) && Array.isArray(outcome.scopes ?? [])) return { grant: outcome };
  throw new TypeError(`The authenticator ${scheme.name} must return { principal, scopes: string[] } or undefined.`);
}

function refusalOf(raw: unknown, ctx: ServerContext): AuthResult {
  if (!isMeantForCaller(raw)) throw raw;
  const thrown = redactedError(raw, ctx);
  if (thrown.status === 401 || thrown.status === 403) return { thrown };
  throw thrown;
}

function runAuthenticator(
  scheme: SchemeBinding,
  credential: Credential | undefined,
  ctx: ServerContext,
): MaybePromise<AuthResult> {
  const authenticators = ctx.settings.authenticators as Record<string, (...args: unknown[]) => unknown>;
  try {
    const outcome = authenticators[scheme.name]?.(credential, ctx);
    if (!isThenable(outcome)) return resultOf(outcome, scheme);
    return Promise.resolve(outcome).then(
      (settled) => resultOf(settled, scheme),
      (thrown: unknown) => refusalOf(thrown, ctx),
    );
  } catch (thrown) {
    return refusalOf(thrown, ctx);
  }
}

/**
 * Runs `proceed` for a caller who meets one of the alternatives. Each authenticator runs at most once a call,
 * or once for all the calls that share `known`.
 */
export async function authenticate<Reply>(
  { alternatives, isOptional, schemes }: SecurityPolicy,
  ctx: ServerContext,
  proceed: () => MaybePromise<Reply>,
  known?: AuthResults,
): Promise<Reply> {
  const credentials = schemes.map((scheme) => readCredential(scheme, ctx.sentCredential(scheme), schemes));
  const results: AuthResult[] = [];
  let forbidden: ServiceError | undefined;
  let refused: ServiceError | undefined;

  alternatives: for (const requirement of alternatives) {
    const sent = requirement.map(({ scheme }) => credentials[schemes.indexOf(scheme)]);
    if (sent.includes(undefined) || sent.includes(malformed)) continue;
    const isFromBrowser = requirement.some(({ scheme }) => isSentByBrowser(scheme));
    if (isFromBrowser && ctx.isCsrf()) {
      forbidden ??= csrfRefused();
      continue;
    }
    ctx.credentials = sent;
    const auth: Values = {};
    const missing: string[] = [];
    let short: RequirementBinding[number] | undefined;
    for (const { scheme, scopes = [] } of requirement) {
      const index = schemes.indexOf(scheme);
      const result = (results[index] ??=
        known?.get(scheme) ?? (await runAuthenticator(scheme, credentials[index], ctx)));
      known?.set(scheme, result);
      const { grant, thrown } = result;
      if (thrown?.status === 403) forbidden ??= withScopeChallenge(thrown, scheme);
      else refused ??= thrown;
      if (!grant) continue alternatives;
      auth[scheme.name] = grant.principal === undefined ? {} : grant.principal;
      for (const scope of scopes) {
        if (grant.scopes?.includes(scope)) continue;
        missing.push(scope);
        short ??= { scheme, scopes };
      }
    }
    if (short) {
      forbidden ??= shortOfScopes(missing, short);
      continue;
    }
    ctx.auth = auth;
    for (let each: ServerContext | undefined = ctx; isFromBrowser && each; each = each.outer)
      each.hasBrowserCredential = true;
    throwIfOverdue(ctx);
    return await proceed();
  }

  ctx.credentials = undefined;
  const wasSent = credentials.some((credential) => credential !== undefined);
  const errorCode = (scheme: SchemeBinding): BearerError | undefined => {
    const index = schemes.indexOf(scheme);
    if (results[index]) return results[index].grant ? undefined : "invalid_token";
    // A repeated query key. In a header, what is malformed holds no token at all.
    return credentials[index] === malformed && scheme.in === "query" ? "invalid_request" : undefined;
  };
  if (wasSent || !isOptional)
    throw forbidden ?? unauthorized(alternatives, wasSent, errorCode, refused, ctx.credentialPlace);
  ctx.auth = {};
  return proceed();
}
