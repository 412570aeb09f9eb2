import { jwtVerify, SignJWT } from "jose";
import type { Authenticators } from "../gen/index.js";

export function signToken(key: Uint8Array, userId: string, scopes: readonly string[]): Promise<string> {
  return new SignJWT({ scope: scopes.join(" ") })
    .setProtectedHeader({ alg: "HS256" })
    .setSubject(userId)
    .setExpirationTime("1h")
    .sign(key);
}

export function createAuthenticators(key: Uint8Array): Authenticators {
  return {
    async jwt(token) {
      const verified = await jwtVerify(token, key, { algorithms: ["HS256"] }).catch(() => undefined);
      const { sub, scope } = verified?.payload ?? {};
      if (sub === undefined || typeof scope !== "string") return undefined;
      return { principal: { userId: sub }, scopes: scope.split(" ") };
    },
  };
}
