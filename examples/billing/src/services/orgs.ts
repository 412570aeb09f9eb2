import { randomBytes } from "node:crypto";
import { generateSecret } from "goats/webhooks";
import { NameTakenError, type OrgsService } from "../../gen/index.js";
import { hashOf } from "../auth.js";
import { Transaction } from "../database.js";

export function createOrgsService(): OrgsService {
  return {
    async create({ name }, ctx) {
      const apiKey = `key_${randomBytes(24).toString("base64url")}`;
      const sql = `insert into orgs (name, api_key_hash, webhook_secret) values ($1, $2, $3)
        on conflict (name) do nothing returning name`;
      const { rows } = await ctx.require(Transaction).query(sql, [name, hashOf(apiKey), generateSecret()]);
      if (rows.length === 0) throw new NameTakenError(`${name} is taken: choose another name`);
      return { apiKey };
    },
  };
}
