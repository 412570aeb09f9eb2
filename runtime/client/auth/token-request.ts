import { isRecord } from "../../wire/values.js";
import { ClientError } from "../client-error.js";
import type { ClientOptions } from "../options.js";
import { defaultErrorBytes, readUpTo } from "../response/read-body.js";
import { untilAborted } from "../retry.js";
import { basicToken } from "./place-credential.js";

export interface TokenEndpoint {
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
export async function requestTokens(endpoint: TokenEndpoint, grant: Readonly<Record<string, string>>): Promise<Tokens> {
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
