import { requestId, requestLog } from "goats/http";
import { createLogger } from "goats/log";
import { docs, serve } from "goats/node";
import openapi from "../gen/openapi.json" with { type: "json" };
import { createServer } from "../gen/server.js";
import { createRoomsService } from "./rooms.js";

const { PORT = "8080" } = process.env;
const log = createLogger();
const server = createServer({ services: { rooms: createRoomsService() }, log }).use(requestId(), requestLog());
server.mount("/docs", docs({ openapi }));
const running = await serve(server, { port: Number(PORT) });
log.info("listening", { url: running.url });
