import type { LogAdapter } from "goats";
import { pgBossQueue } from "goats/webhooks";
import PgBoss from "pg-boss";
import { createWebhooks, type Webhooks } from "../gen/webhooks.js";
import type { Database } from "./database.js";

/** An organization has one receiver, so its name is the endpoint's id. */
export async function startWebhooks(db: Database, log: LogAdapter, allowPrivateAddresses: boolean): Promise<Webhooks> {
  // What pg-boss runs with no values may be several statements, which PGlite's `query` refuses.
  const executeSql = async (text: string, values?: unknown[]): Promise<{ rows: unknown[] }> =>
    values ? db.direct.query(text, values) : db.script(text);
  const startBoss = (): Promise<PgBoss> =>
    new PgBoss({ db: { executeSql }, schedule: false })
      .on("error", (error) => log.error("pg-boss failed", { error }))
      .start();
  // Instances that start together race to create pg-boss's schema. The losers get a unique violation, and try again.
  const boss = await startBoss().catch((error: unknown) => {
    if ((error as { code?: string }).code !== "23505") throw error;
    return startBoss();
  });

  const webhooks = createWebhooks({
    queue: pgBossQueue(boss),
    async endpoint(org) {
      const sql = `select webhook_url as url, array[webhook_secret] as secrets from orgs
        where name = $1 and webhook_url is not null`;
      return (await db.direct.query<{ url: string; secrets: string[] }>(sql, [org])).rows[0];
    },
    async onAttempt({ outcome, endpoint }) {
      if (outcome === "gone") await db.direct.query("update orgs set webhook_url = null where name = $1", [endpoint]);
    },
    allowPrivateAddresses,
    log,
  });
  // Creating the queue takes a connection, which a call's transaction could hold.
  await webhooks.ready();
  return { ...webhooks, close: () => webhooks.close().then(() => boss.stop()) };
}
