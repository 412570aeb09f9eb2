import type { Context } from "../../context.js";
import { isMeantForCaller } from "../../errors/fault.js";
import type { ServiceError } from "../../errors/service-error.js";
import { isThenable, type MaybePromise } from "../../maybe-promise.js";
import type { RequirementBinding, SchemeBinding } from "../../wire/binding.js";
import { isRecord, type Values } from "../../wire/values.js";
import { redactedError } from "../encode/report-error.js";
import type { RequestContext } from "../request-context.js";
import type { Answer } from "../routing/router.js";
import { isAmbient, malformed, readCredential, type Credential } from "./credentials.js";
import { isForeignWrite } from "./cross-origin.js";
import { foreignWrite, shortOfScopes, unauthorized, withScopeChallenge, type BearerError } from "./denials.js";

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

interface Verdict {
  readonly grant?: { readonly principal?: unknown; readonly scopes?: readonly string[] };
  /** The authenticator's own 401 or 403. */
  readonly thrown?: ServiceError;
}

/** An empty list of rows, a returned error and `{ valid: false }` are truthy, and must let nobody in. */
function isGrant(outcome: unknown): outcome is Values {
  if (!isRecord(outcome)) return false;
  if ("principal" in outcome || "scopes" in outcome) return true;
  return Object.getPrototypeOf(outcome) === Object.prototype && Object.keys(outcome).length === 0;
}

function verdictOf(outcome: unknown, scheme: SchemeBinding): Verdict {
  if (!outcome) return {};
  // Scopes in a string would pass `includes` for any part of it.
  if (isGrant(outcome) && Array.isArray(outcome.scopes ?? [])) return { grant: outcome };
  throw new TypeError(`The authenticator ${scheme.name} must return { principal, scopes: string[] } or undefined.`);
}

function refusalOf(raw: unknown, ctx: RequestContext): Verdict {
  if (!isMeantForCaller(raw)) throw raw;
  const thrown = redactedError(raw, ctx);
  if (thrown.status === 401 || thrown.status === 403) return { thrown };
  throw thrown;
}

function judge(scheme: SchemeBinding, credential: Credential | undefined, ctx: RequestContext): MaybePromise<Verdict> {
  const authenticators = ctx.request.settings.authenticators as Record<string, (...args: unknown[]) => unknown>;
  try {
    const outcome = authenticators[scheme.name]?.(credential, ctx);
    if (!isThenable(outcome)) return verdictOf(outcome, scheme);
    return Promise.resolve(outcome).then(
      (settled) => verdictOf(settled, scheme),
      (thrown: unknown) => refusalOf(thrown, ctx),
    );
  } catch (thrown) {
    return refusalOf(thrown, ctx);
  }
}

/** Lets only callers through who meet one of the alternatives. Each authenticator runs at most once a request. */
export function secured(answer: Answer, security: readonly RequirementBinding[] | undefined): Answer {
  const alternatives = security?.filter((requirement) => requirement.length > 0) ?? [];
  if (alternatives.length === 0) return answer;
  const isOptional = alternatives.length !== security?.length;
  const schemes = [...new Set(alternatives.flat().map(({ scheme }) => scheme))];

  return async (ctx) => {
    const credentials = schemes.map((scheme) => readCredential(scheme, ctx.request, schemes));
    const verdicts: Verdict[] = [];
    let forbidden: ServiceError | undefined;
    let refused: ServiceError | undefined;

    alternatives: for (const requirement of alternatives) {
      const sent = requirement.map(({ scheme }) => credentials[schemes.indexOf(scheme)]);
      if (sent.includes(undefined) || sent.includes(malformed)) continue;
      const ambient = requirement.some(({ scheme }) => isAmbient(scheme));
      if (ambient && isForeignWrite(ctx.request)) {
        forbidden ??= foreignWrite();
        continue;
      }
      ctx.credentials = sent;
      const auth: Values = {};
      const missing: string[] = [];
      let short: RequirementBinding[number] | undefined;
      for (const { scheme, scopes = [] } of requirement) {
        const index = schemes.indexOf(scheme);
        const { grant, thrown } = (verdicts[index] ??= await judge(scheme, credentials[index], ctx));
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
      if (ambient) ctx.markAmbient();
      return ctx.expired ?? (await answer(ctx));
    }

    ctx.credentials = undefined;
    const wasSent = credentials.some((credential) => credential !== undefined);
    const errorCode = (scheme: SchemeBinding): BearerError | undefined => {
      const index = schemes.indexOf(scheme);
      if (verdicts[index]) return verdicts[index].grant ? undefined : "invalid_token";
      // A repeated query key. In a header, what is malformed holds no token at all.
      return credentials[index] === malformed && scheme.in === "query" ? "invalid_request" : undefined;
    };
    if (wasSent || !isOptional) throw forbidden ?? unauthorized(alternatives, wasSent, errorCode, refused);
    ctx.auth = {};
    return answer(ctx);
  };
}
