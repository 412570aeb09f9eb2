import type { MaybePromise } from "../../maybe-promise.js";
import type { CredentialSource } from "./credentials.js";
import { requestTokens, type TokenEndpoint, type Tokens } from "./token-request.js";

interface GrantOptions extends TokenEndpoint {
  /** Hears of each renewal, so that the tokens can be stored. Calls wait for it. */
  readonly onTokens?: ((tokens: Tokens) => MaybePromise<void>) | undefined;
}

export interface ClientCredentialsOptions extends GrantOptions {
  readonly clientSecret: string;
}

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
