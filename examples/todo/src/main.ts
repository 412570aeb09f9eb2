import { randomBytes } from "node:crypto";
import { rateLimit, requestId, requestLog } from "goats/http";
import { createLogger } from "goats/log";
import { docs, serve } from "goats/node";
import { RateLimiterMemory } from "rate-limiter-flexible";
import openapi from "../gen/openapi.json" with { type: "json" };
import { openDatabase } from "./database.js";
import { createTodo } from "./server.js";

// Without DATA_DIR the todos last as long as the process does, and without JWT_SECRET so do the tokens.
const { PORT = "8080", DATA_DIR, JWT_SECRET } = process.env;
const key = JWT_SECRET === undefined ? randomBytes(32) : Buffer.from(JWT_SECRET);
if (key.length < 32) throw new Error("JWT_SECRET must have at least 32 bytes.");

const log = createLogger();
const db = await openDatabase(DATA_DIR);
const server = createTodo(db, key, log).use(requestId(), requestLog());
// A wrong password never reaches an interceptor, so guessing is slowed by middleware.
server.use({ service: "accounts" }, rateLimit({ limiter: new RateLimiterMemory({ points: 10, duration: 60 }) }));

server.mount("/docs", docs({ openapi }));
const running = await serve(server, { port: Number(PORT) });
log.info("listening", { url: running.url });
await running.closed;
await db.close();
