import type { ReceiverService } from "../../gen/index.js";
import { Transaction } from "../database.js";

export function createReceiverService(): ReceiverService {
  return {
    async set({ org, url }, ctx) {
      const sql = "update orgs set webhook_url = $2 where name = $1 returning webhook_secret as secret";
      const [row] = (await ctx.require(Transaction).query<{ secret: string }>(sql, [org, url])).rows;
      if (!row) throw new Error(`The organization ${org} has an API key and no row.`);
      return row;
    },
  };
}
