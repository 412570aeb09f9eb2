import { ServiceError } from "../errors/service-error.js";
import type { SchemeBinding } from "../wire/binding.js";
import { toEscapedText, toHeader } from "../wire/text.js";
import { own, type Values } from "../wire/values.js";
import { ClientError } from "./client-error.js";
import { writeCookie } from "./cookies.js";
import type { BasicCredential, Credential, CredentialSource } from "./credentials.js";
import type { ClientCall, Exchange, Try } from "./features.js";
import { failure } from "./request.js";
import { addQuery } from "./url.js";

type Secret = string | BasicCredential;

interface Held {
  readonly scheme: SchemeBinding;
  readonly source: Credential<Secret>;
  readonly value: Secret;
}

/** The credentials of the first alternative that the client can meet. A browser may hold cookies that it cannot see. */
async function gather({ binding, options }: ClientCall, signal: AbortSignal): Promise<Held[]> {
  const { credentials = {} } = options as { credentials?: Values };
  let withoutCookies: Held[] | undefined;
  for (const requirement of binding.security ?? []) {
    const held: Held[] = [];
    let lacks = false;
    for (const { scheme, scopes = [] } of requirement) {
      const source = own(credentials, scheme.name) as Credential<Secret>;
      const value = typeof source === "function" ? await source({ scopes, signal }) : source;
      if (value) held.push({ scheme, source, value });
      else lacks ||= scheme.in !== "cookie";
    }
    if (lacks || held.length === 0) continue;
    if (held.length === requirement.length) return held;
    withoutCookies ??= held;
  }
  return withoutCookies ?? [];
}

export function basicToken({ username, password }: BasicCredential): string {
  if (username.includes(":")) throw new TypeError("A username cannot hold a colon.");
  return btoa(String.fromCharCode(...new TextEncoder().encode(`${username}:${password}`)));
}

/** Writes a credential into the request, and gives its text. */
function present(request: Try, { scheme: { kind, key, in: place }, value }: Held): string {
  const text = kind === "basic" ? basicToken(value as BasicCredential) : value;
  if (typeof text !== "string") throw new TypeError("It must be a string.");
  const word = kind === "basic" ? "Basic " : kind !== "apiKey" && /^authorization$/i.test(key) ? "Bearer " : "";
  if (place === "query") addQuery(request.url, key, text);
  else if (place === "cookie") writeCookie(request, key, text);
  else request.headers.set(key, toHeader(key, word + text, "string"));
  return text;
}

/** A proxy's page and a platform's error may repeat the request. */
function hide(error: unknown, secret: string): void {
  for (let part = error as Values | undefined, depth = 0; part && depth++ < 8; part = part.cause as Values) {
    for (const key of Object.getOwnPropertyNames(part)) {
      const text = part[key];
      if (typeof text !== "string" || /^(name|kind|code)$/.test(key)) continue;
      Reflect.set(Object(part) as object, key, text.replaceAll(secret, "***").replaceAll(toEscapedText(secret), "***"));
    }
  }
}

async function sendWith<T>(call: ClientCall, blank: Try, held: readonly Held[], exchange: Exchange<T>): Promise<T> {
  const request = { ...blank, url: new URL(blank.url), headers: new Headers(blank.headers) };
  const secrets = held.map((credential) => {
    try {
      return present(request, credential);
    } catch (error) {
      throw failure(
        call,
        "request",
        `the credential ${credential.scheme.name} is not valid. ${(error as Error).message}`,
      );
    }
  });
  try {
    return await exchange(request);
  } catch (error) {
    if (error instanceof ClientError) for (const secret of secrets) hide(error, secret);
    throw error;
  }
}

/** Sends a try with the credentials that its method needs, and once more after a 401 if they have been renewed. */
export async function security<T>(call: ClientCall, request: Try, exchange: Exchange<T>): Promise<T> {
  const held = await gather(call, request.signal);
  try {
    return await sendWith(call, request, held, exchange);
  } catch (error) {
    const isRefusal = (error instanceof ServiceError || error instanceof ClientError) && error.status === 401;
    const renewable = held.filter(({ source }) => (source as CredentialSource<Secret>).refused);
    if (!isRefusal || renewable.length === 0) throw error;
    for (const { source, value } of renewable) (source as CredentialSource<Secret>).refused?.(value);
    if (request.once) throw error;
    const renewed = await gather(call, request.signal);
    if (renewed.every(({ value }, index) => value === held[index]?.value)) throw error;
    return sendWith(call, request, renewed, exchange);
  }
}
