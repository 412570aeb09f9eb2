import type { LogAdapter } from "goats";
import { rateLimit, requestId, requestLog, type Server } from "goats/http";
import { postgresStore } from "goats/idempotency";
import { RateLimiterMemory } from "rate-limiter-flexible";
import { createServer } from "../gen/server.js";
import type { Webhooks } from "../gen/webhooks.js";
import { createAuthenticators } from "./auth.js";
import type { Database } from "./database.js";
import { createInterceptors } from "./interceptors.js";
import { createInvoicesService } from "./services/invoices.js";
import { createOrgsService } from "./services/orgs.js";
import { createReceiverService } from "./services/receiver.js";

interface BillingOptions {
  readonly db: Database;
  readonly webhooks: Webhooks;
  readonly staffToken: string;
  readonly leaseMs?: number;
  readonly log: LogAdapter;
}

export function createBilling({ db, webhooks, staffToken, leaseMs, log }: BillingOptions): Server {
  const server = createServer({
    services: {
      invoices: createInvoicesService(webhooks),
      receiver: createReceiverService(),
      orgs: createOrgsService(),
    },
    auth: createAuthenticators(db, staffToken),
    interceptors: createInterceptors(db),
    // The organization outlasts its API key, which may be replaced between two tries.
    idempotency: { store: postgresStore(db.direct), scope: (ctx) => ctx.auth.apiKey.org, leaseMs },
    log,
  });
  const limiter = new RateLimiterMemory({ points: 600, duration: 60 });
  return server.use(requestId(), requestLog(), rateLimit({ limiter }));
}
