import { jwtVerify, SignJWT } from "jose";
import type { Authenticators } from "../gen/index.js";
import type { Database } from "./database.js";
import { isPassword } from "./passwords.js";

export function signToken(key: Uint8Array, userId: string, scopes: readonly string[]): Promise<string> {
  return new SignJWT({ scope: scopes.join(" ") })
    .setProtectedHeader({ alg: "HS256" })
    .setSubject(userId)
    .setExpirationTime("1h")
    .sign(key);
}

export function createAuthenticators(db: Database, key: Uint8Array): Authenticators {
  return {
    async login({ username, password }, ctx) {
      // No schema has checked a credential, and PostgreSQL refuses this character.
      if (username.includes("\0")) return undefined;
      const sql = "select id, password_hash as hash from users where email = $1";
      const [user] = await db.query<{ id: string; hash: string }>(ctx, sql, username.toLowerCase());
      return (await isPassword(password, user?.hash)) && user && { principal: { userId: user.id } };
    },

    async jwt(token) {
      const verified = await jwtVerify(token, key, { algorithms: ["HS256"], requiredClaims: ["exp"] }).catch(
        () => undefined,
      );
      const { sub, scope } = verified?.payload ?? {};
      if (sub === undefined || typeof scope !== "string") return undefined;
      return { principal: { userId: sub }, scopes: scope.split(" ") };
    },
  };
}
