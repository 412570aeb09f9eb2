import type { MaybePromise } from "../async.js";
import { own, type Values } from "../wire/values.js";
import type { ClientCall, PreparedCall, SchemeCredential, Try } from "./call.js";
import type { ClientError } from "./errors.js";

/** The credential of a `basic` scheme. */
export interface BasicCredential {
  readonly username: string;
  readonly password: string;
}

/** What a credential is wanted for. */
export interface CredentialRequest {
  /** The scopes that the method needs. */
  readonly scopes: readonly string[];
  readonly signal: AbortSignal;
}

/** Gives a credential for each request, or undefined where there is none. */
export interface CredentialSource<Value = string> {
  (request: CredentialRequest): MaybePromise<Value | null | undefined>;
  /** Hears of a credential that met a 401. With true, the call asks for another and is repeated, once. */
  refused?(credential: Value): boolean;
}

/** An entry of a client's `credentials`: the value itself, or a function that gives it. */
export type Credential<Value = string> = Value | CredentialSource<Value> | undefined;

interface Held extends SchemeCredential {
  readonly source: Credential;
}

/** The credentials of the first alternative that the client can meet. A browser may hold cookies that it cannot see. */
async function gather({ descriptor, options }: ClientCall, signal: AbortSignal): Promise<Held[]> {
  let withoutCookies: Held[] = [];
  for (const requirement of descriptor.security ?? []) {
    const held: Held[] = [];
    let lacks = false;
    for (const { scheme, scopes = [] } of requirement) {
      const source = own({ ...(options as { credentials?: Values }).credentials }, scheme.name) as Credential;
      const value = typeof source === "function" ? await source({ scopes, signal }) : source;
      if (value) held.push({ scheme, value, source });
      else lacks ||= scheme.in !== "cookie";
    }
    if (held[0] && held.length === requirement.length) return held;
    if (!lacks && !withoutCookies[0]) withoutCookies = held;
  }
  return withoutCookies;
}

/** Sends a try with the credentials that its method needs, and once more after a 401 if one can be renewed. */
export async function security<T>(
  call: ClientCall,
  prepared: PreparedCall<T>,
  attempt: Try,
  isRepeat?: boolean,
): Promise<T> {
  const credentials = await gather(call, attempt.signal);
  try {
    return await prepared.send({ ...attempt, credentials });
  } catch (error) {
    if (isRepeat || (error as ClientError | undefined)?.status !== 401) throw error;
    const renewed = credentials.filter(({ value, source }) => (source as CredentialSource<unknown>).refused?.(value));
    if (!renewed[0] || prepared.isOneShot) throw error;
    return security(call, prepared, attempt, true);
  }
}

export function basicToken({ username, password }: BasicCredential): string {
  if (typeof username !== "string" || typeof password !== "string" || username.includes(":")) {
    throw new TypeError("a basic credential is { username, password }, with no colon in the username");
  }
  return btoa(String.fromCharCode(...new TextEncoder().encode(`${username}:${password}`)));
}

/**
 * Masks a credential in an error, since a proxy's page or a server's message may repeat it. A short one may match by
 * chance, so it is masked only in `text`.
 */
export function hideSecret(error: Error & { text?: string }, secret: string): void {
  for (const key of secret.length < 8 ? (["text"] as const) : (["text", "message", "stack"] as const)) {
    const text = error[key]?.replaceAll(secret, "***");
    if (!text) continue;
    // A response's text is cut short, maybe in the middle of the secret.
    const at = text.lastIndexOf(secret.slice(0, 8));
    error[key] = at >= 0 && secret.startsWith(text.slice(at)) ? `${text.slice(0, at)}***` : text;
  }
}
