// Keeps a call's credentials out of its log lines, spans and errors.
import type { ServiceError } from "../../errors/service-error.js";
import { redacted, type Masks } from "../../log/redact.js";
import { maskOf, type Mask } from "../../log/secrets.js";
import { encodeHeader } from "../../wire/header-text.js";
import type { RequirementBinding, SchemeBinding } from "../descriptor.js";
import { malformed, readBasic, readCredential, type Credential, type SentCredential } from "./credentials.js";

/** The parts of a server's context that hold credentials. */
export interface SecretHolder {
  readonly security: readonly RequirementBinding[] | undefined;
  readonly credentials: readonly (Credential | undefined)[] | undefined;
  readonly auth: unknown;
  readonly masks: Masks;
  /** The same request's context in a mounted server. */
  readonly inner?: SecretHolder | undefined;
  header(name: string): string | undefined;
  sentCredential(scheme: SchemeBinding): SentCredential;
}

/** Once the caller is in, a shorter token is taken for a test's stand-in, such as the user's name. */
const shortestAccepted = 8;

/** `Token abc` is also repeated without its first word, and a header's text as the bytes that it came in. */
function textsOf(credential: Credential | undefined, withPassword: boolean): string[] {
  if (credential === undefined || credential === malformed) return [];
  if (typeof credential === "string") {
    const texts = credential.includes(" ") ? [credential, credential.replace(/^\w+ +/, "")] : [credential];
    return /[^\0-~]/.test(credential) ? [...texts, ...texts.map(encodeHeader)] : texts;
  }
  const pair = `${credential.username}:${credential.password}`;
  return withPassword && credential.password ? [pair, credential.password] : [pair];
}

export function mayHaveCredentials(ctx: SecretHolder): boolean {
  return ctx.security !== undefined || ctx.header("authorization") !== undefined;
}

/** `Authorization` counts on every route, since a middleware may be the guard. */
function sentSecrets(ctx: SecretHolder | undefined): string[] {
  if (!ctx) return [];
  const schemes = (ctx.security ?? []).flat().map(({ scheme }) => scheme);
  const [, word = "", rest] = /^(\w+ +)?(.+)/.exec(ctx.header("authorization") ?? "") ?? [];
  const credentials: (Credential | undefined)[] = [
    ...schemes.map((scheme) => readCredential(scheme, ctx.sentCredential(scheme), schemes)),
    rest,
    rest && /^basic /i.test(word) ? readBasic(rest) : undefined,
  ];
  return [...credentials.flatMap((credential) => textsOf(credential, true)), ...sentSecrets(ctx.inner)];
}

/**
 * Errors lose every credential that was sent. Other text loses only those that are being checked or were accepted, and
 * an accepted password only in its `user:password` form. Otherwise a caller could blank any word of an audit line by
 * sending it as a credential.
 */
export class CallMasks implements Masks {
  readonly #ctx: SecretHolder;
  #text: Mask | undefined;
  #credentials: SecretHolder["credentials"];
  #auth: unknown;

  constructor(ctx: SecretHolder) {
    this.#ctx = ctx;
  }

  get errors(): Mask {
    return maskOf(sentSecrets(this.#ctx));
  }

  get text(): Mask | undefined {
    const { credentials, auth } = this.#ctx;
    if (credentials === this.#credentials && auth === this.#auth) return this.#text;
    this.#credentials = credentials;
    this.#auth = auth;
    const isIn = auth !== undefined;
    const secrets: string[] = [];
    for (const credential of credentials ?? [])
      for (const secret of textsOf(credential, !isIn))
        if (!isIn || secret.length >= shortestAccepted) secrets.push(secret);
    return (this.#text = secrets.length > 0 ? maskOf(secrets) : undefined);
  }
}

/** A thrown value as a log, a span or `onError` may see it. */
export function withoutCredentials<T>(thrown: T, ctx: SecretHolder): T {
  return redacted(thrown, ctx.masks.errors);
}

/** The parts of an error for the caller that repeat a credential, without it. Its name and its headers stay. */
export function redactedParts(error: ServiceError, ctx: SecretHolder): Partial<ServiceError> | undefined {
  if (!mayHaveCredentials(ctx)) return undefined;
  const { text } = ctx.masks;
  let changes: Record<string, unknown> | undefined;
  for (const key of ["message", "meta", "body", "issues", "cause"]) {
    const part: unknown = Reflect.get(error, key);
    const cleaned = key === "cause" ? part && withoutCredentials(part, ctx) : text ? redacted(part, text) : part;
    if (!Object.is(cleaned, part)) (changes ??= {})[key] = cleaned;
  }
  return changes && { ...changes, stack: withoutCredentials(error.stack ?? "", ctx) };
}
