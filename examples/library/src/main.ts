import { requestLog } from "goats/http";
import { createLogger } from "goats/log";
import { docs, serve } from "goats/node";
import openapi from "../gen/openapi.json" with { type: "json" };
import { createServer } from "../gen/server.js";
import { createBooks } from "./services/books.js";

const log = createLogger();
const server = createServer({ services: { books: createBooks() }, log }).use(requestLog());
server.mount("/docs", docs({ openapi }));
const running = await serve(server, { port: Number(process.env.PORT ?? 8080) });
log.info("listening", { url: running.url });
