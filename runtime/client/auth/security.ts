import { received } from "../../errors/service-error.js";
import type { SchemeBinding } from "../../wire/binding.js";
import { own, type Values } from "../../wire/values.js";
import { ClientError } from "../client-error.js";
import type { Credential, CredentialSource } from "./credentials.js";
import type { ClientCall, Exchange, Outgoing, Try } from "../features.js";
import { refusing, setHeader } from "../request/request.js";

type Held = [scheme: SchemeBinding, value: string, source: Credential];

/** The credentials of the first alternative that the client can meet. A browser may hold cookies that it cannot see. */
async function gather({ binding, options }: ClientCall, signal: AbortSignal): Promise<Held[]> {
  let withoutCookies: Held[] = [];
  for (const requirement of binding.security ?? []) {
    const held: Held[] = [];
    let lacks = false;
    for (const { scheme, scopes = [] } of requirement) {
      const source = own({ ...(options as { credentials?: Values }).credentials }, scheme.name) as Credential;
      const value = typeof source === "function" ? await source({ scopes, signal }) : source;
      if (value) held.push([scheme, value, source]);
      else lacks ||= scheme.in !== "cookie";
    }
    if (held[0] && held.length === requirement.length) return held;
    if (!lacks && !withoutCookies[0]) withoutCookies = held;
  }
  return withoutCookies;
}

export function placeToken(request: Outgoing, { kind, key }: SchemeBinding, token: unknown): string {
  const word = kind !== "apiKey" && /^authorization$/i.test(key) ? "Bearer " : "";
  setHeader(request, key, word + (token as string));
  return token as string;
}

/** A proxy's page may repeat the request, and a server's message its token. A short one turns up there by chance. */
export function hideInText(error: Error & { text?: string }, secret: string): void {
  for (const key of secret.length < 8 ? (["text"] as const) : (["text", "message", "stack"] as const)) {
    const text = error[key];
    if (text) error[key] = text.replaceAll(secret, "***");
  }
}

/** Sends a try with the credentials that its method needs, and once more after a 401 if one can be renewed. */
export async function security<T>(
  call: ClientCall,
  fresh: () => Try,
  exchange: Exchange<T>,
  isRepeat?: boolean,
): Promise<T> {
  const request = fresh();
  const held = await gather(call, request.signal);
  const [place, hide] = call.features.credentialPlaces ?? [placeToken, hideInText];
  const secrets = refusing(call, () => held.map(([scheme, value]) => place(request, scheme, value)));
  try {
    return await exchange(request);
  } catch (error) {
    const isRefusal = !isRepeat && (error as ClientError | undefined)?.status === 401;
    const renewed = held.filter(([, value, source]) => isRefusal && (source as CredentialSource).refused?.(value));
    if (renewed[0] && !request.once) return security(call, fresh, exchange, true);
    if (error instanceof ClientError) for (const secret of secrets) hide(error, secret);
    else if (received in Object(error)) for (const secret of secrets) hideInText(error as Error, secret);
    throw error;
  }
}
