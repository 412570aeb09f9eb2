import { createHash, timingSafeEqual } from "node:crypto";
import type { Authenticators } from "../gen/index.js";
import type { Database } from "./database.js";

/** An API key is long and random, so a fast hash is enough. */
export const hashOf = (token: string): Buffer => createHash("sha256").update(token).digest();

export function createAuthenticators({ direct }: Database, staffToken: string): Authenticators {
  return {
    async apiKey(token) {
      const sql = "select name as org from orgs where api_key_hash = $1";
      const [principal] = (await direct.query<{ org: string }>(sql, [hashOf(token)])).rows;
      return principal && { principal };
    },
    staff: (token) => (timingSafeEqual(hashOf(token), hashOf(staffToken)) ? {} : undefined),
  };
}
