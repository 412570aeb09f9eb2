import { EmailTakenError, type AccountsService } from "../../gen/index.js";
import { signToken } from "../auth.js";
import type { Database } from "../database.js";
import { hashPassword } from "../passwords.js";

export function createAccountsService(db: Database, key: Uint8Array): AccountsService {
  return {
    // It is one statement, and a transaction would hold the database while the password is hashed.
    async signUp({ email, password }, ctx) {
      const sql = "insert into users (email, password_hash) values ($1, $2) on conflict do nothing returning id";
      const [user] = await db.query<{ id: string }>(ctx, sql, email, await hashPassword(password));
      if (!user) throw new EmailTakenError("an account has this address; log in instead");
      return { token: await signToken(key, user.id, ["read", "write"]) };
    },

    async logIn({ readOnly }, ctx) {
      return { token: await signToken(key, ctx.auth.login.userId, readOnly ? ["read"] : ["read", "write"]) };
    },
  };
}
