import { createLogger } from "goats/log";
import { docs, serve } from "goats/node";
import openapi from "../gen/openapi.json" with { type: "json" };
import { openPglite, openPostgres } from "./database.js";
import { schema } from "./schema.js";
import { createBilling } from "./server.js";
import { startWebhooks } from "./webhooks.js";

const { PORT = "8080", DATABASE_URL, LEASE_MS = "30000", ALLOW_PRIVATE_ADDRESSES } = process.env;
const staffToken = process.env.STAFF_TOKEN ?? (DATABASE_URL ? undefined : "staff");
if (!staffToken) throw new Error("Set STAFF_TOKEN. Only a trial on PGlite has a default.");

const log = createLogger();
const db = DATABASE_URL
  ? openPostgres(DATABASE_URL, (error) => log.error("a connection to Postgres failed", { error }))
  : await openPglite();
await db.script(schema);
const webhooks = await startWebhooks(db, log, ALLOW_PRIVATE_ADDRESSES === "true");

const server = createBilling({ db, webhooks, staffToken, leaseMs: Number(LEASE_MS), log });
server.mount("/docs", docs({ openapi }));
const running = await serve(server, { port: Number(PORT) });
log.info("listening", { url: running.url });

// In this order: calls send webhooks, and both need the database.
await running.closed;
await webhooks.close();
await db.close();
