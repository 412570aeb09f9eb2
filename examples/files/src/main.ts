import { mkdir } from "node:fs/promises";
import { requestId, requestLog } from "goats/http";
import { createLogger } from "goats/log";
import { docs, serve } from "goats/node";
import openapi from "../gen/openapi.json" with { type: "json" };
import { createServer } from "../gen/server.js";
import { createStoreService } from "./store.js";

const { PORT = "8080", FOLDER = "stored" } = process.env;
await mkdir(FOLDER, { recursive: true });

const log = createLogger();
const server = createServer({ services: { store: createStoreService(FOLDER) }, log }).use(requestId(), requestLog());
server.mount("/docs", docs({ openapi }));
const running = await serve(server, { port: Number(PORT) });
log.info("listening", { url: running.url, folder: FOLDER });
