// Credential sources that get and renew OAuth 2 access tokens.
import { basicToken, type CredentialSource } from "../client/credentials.js";
import { ClientError } from "../client/errors.js";
import type { ClientOptions } from "../client/options.js";
import { untilAborted } from "../client/retry.js";
import type { MaybePromise } from "../async.js";
import { isRecord } from "../wire/values.js";
import { defaultErrorBytes, readUpTo } from "./response.js";

interface TokenEndpoint {
  readonly tokenUrl: string | URL;
  readonly clientId: string;
  /** A public client has none. */
  readonly clientSecret?: string | undefined;
  /** Where the secret goes: in a Basic `Authorization` header, which is the default, or in the form. */
  readonly clientAuth?: "basic" | "body" | undefined;
  readonly scopes?: readonly string[] | undefined;
  /** More fields for the form, such as `audience`. */
  readonly parameters?: Readonly<Record<string, string>> | undefined;
  /** Milliseconds for one renewal. The default is 30,000. */
  readonly timeout?: number | undefined;
  readonly fetch?: ClientOptions["fetch"];
}

/** What a token endpoint granted, as `onTokens` gets it. */
export interface Tokens {
  readonly accessToken: string;
  readonly refreshToken: string | undefined;
  /** Undefined where the server did not say. */
  readonly expiresAt: Date | undefined;
}

const formEncoded = (text: string): string => new URLSearchParams({ "": text }).toString().slice(1);

function tokenRequest(endpoint: TokenEndpoint, grant: Readonly<Record<string, string>>, signal: AbortSignal): Request {
  const { clientId, clientSecret, scopes = [] } = endpoint;
  const body = new URLSearchParams({ ...endpoint.parameters, ...grant });
  const headers = new Headers({ accept: "application/json" });
  if (scopes.length > 0) body.set("scope", scopes.join(" "));
  if (clientSecret !== undefined && endpoint.clientAuth !== "body") {
    const token = basicToken({ username: formEncoded(clientId), password: formEncoded(clientSecret) });
    headers.set("authorization", `Basic ${token}`);
  } else {
    body.set("client_id", clientId);
    if (clientSecret !== undefined) body.set("client_secret", clientSecret);
  }
  return new Request(endpoint.tokenUrl, { method: "POST", headers, body, signal, redirect: "manual" });
}

/** Asks a token endpoint, as RFC 6749 describes. No error holds the request or the answer, since both hold secrets. */
async function requestTokens(endpoint: TokenEndpoint, grant: Readonly<Record<string, string>>): Promise<Tokens> {
  // Many calls wait for one renewal, so none of their signals may cancel it.
  const signal = AbortSignal.timeout(endpoint.timeout ?? 30_000);
  const { fetch: send = fetch } = endpoint;
  const askedAt = Date.now();
  const { status, ok, answer } = await untilAborted(signal, async () => {
    const response = await send(tokenRequest(endpoint, grant, signal));
    const json: unknown = await readUpTo(response, defaultErrorBytes)
      .then((bytes): unknown => JSON.parse(new TextDecoder().decode(bytes)))
      .catch(() => undefined);
    return { status: response.status, ok: response.ok, answer: isRecord(json) ? json : {} };
  }).catch((cause: unknown) => {
    throw new ClientError("credentials", "The token endpoint gave no answer. Check tokenUrl.", { cause });
  });

  const { access_token: accessToken, refresh_token: refreshToken, error } = answer;
  if (!ok || typeof accessToken !== "string" || accessToken === "") {
    const code = typeof error === "string" && /^[a-z_]{1,40}$/.test(error) ? error : "no access token";
    throw new ClientError("credentials", `The token endpoint answered ${status} with ${code}.`, { status });
  }
  const { expires_in: life } = answer;
  const expiry = new Date(askedAt + 1000 * Number(typeof life === "object" ? NaN : life));
  return {
    accessToken,
    refreshToken: typeof refreshToken === "string" && refreshToken !== "" ? refreshToken : undefined,
    expiresAt: expiry.getTime() > askedAt ? expiry : undefined,
  };
}

interface GrantOptions extends TokenEndpoint {
  /** Hears of each renewal, so that the tokens can be stored. Calls wait for it. */
  readonly onTokens?: ((tokens: Tokens) => MaybePromise<void>) | undefined;
}

/** Where and as whom `clientCredentials` asks for tokens. */
export interface ClientCredentialsOptions extends GrantOptions {
  readonly clientSecret: string;
}

/** Where `refreshToken` asks for tokens, and the tokens that it starts with. */
export interface RefreshTokenOptions extends GrantOptions {
  readonly refreshToken: string;
  /** A token to start with, and when it expires. */
  readonly accessToken?: string | undefined;
  readonly expiresAt?: Date | undefined;
}

/** A token is renewed this long before it expires, or halfway through a shorter life. */
const margin = 30_000;

function renewing(options: GrantOptions, renew: () => Promise<Tokens>, first?: Tokens): CredentialSource {
  let tokens = first;
  let renewAt = (first?.expiresAt?.getTime() ?? Infinity) - margin;
  let renewal: Promise<string> | undefined;

  async function fetchToken(): Promise<string> {
    let fresh: Tokens;
    try {
      fresh = await renew();
    } catch (error) {
      // An early renewal may fail while the token is still good.
      if (tokens && Date.now() < (tokens.expiresAt?.getTime() ?? 0)) return tokens.accessToken;
      throw error;
    }
    const life = (fresh.expiresAt?.getTime() ?? Infinity) - Date.now();
    tokens = fresh;
    renewAt = Date.now() + life - Math.min(margin, life / 2);
    await options.onTokens?.(fresh);
    return fresh.accessToken;
  }

  const source = (): MaybePromise<string> => {
    if (!renewal && tokens && Date.now() < renewAt) return tokens.accessToken;
    return (renewal ??= fetchToken().finally(() => (renewal = undefined)));
  };
  // A refusal of an older token says nothing about the present one.
  const refused = (token: string): boolean => {
    if (token === tokens?.accessToken) tokens = undefined;
    return true;
  };
  return Object.assign(source, { refused });
}

/**
 * Access tokens by OAuth 2's client-credentials grant. They are renewed before they expire and after a 401, once for
 * all the calls that are waiting.
 *
 * @example credentials: { oauth: clientCredentials({ tokenUrl, clientId, clientSecret }) }
 */
export function clientCredentials(options: ClientCredentialsOptions): CredentialSource {
  return renewing(options, () => requestTokens(options, { grant_type: "client_credentials" }));
}

/**
 * Access tokens by OAuth 2's refresh-token grant, renewed as those of `clientCredentials` are. A new refresh token
 * replaces the old one.
 *
 * @example credentials: { oauth: refreshToken({ tokenUrl, clientId, refreshToken: stored, onTokens: store }) }
 */
export function refreshToken(options: RefreshTokenOptions): CredentialSource {
  const { accessToken, expiresAt } = options;
  let current = options.refreshToken;
  const renew = async (): Promise<Tokens> => {
    const tokens = await requestTokens(options, { grant_type: "refresh_token", refresh_token: current });
    current = tokens.refreshToken ?? current;
    return { ...tokens, refreshToken: current };
  };
  return renewing(options, renew, accessToken ? { accessToken, expiresAt, refreshToken: current } : undefined);
}
