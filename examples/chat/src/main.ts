import { requestId, requestLog } from "goats/http";
import { createLogger } from "goats/log";
import { serve } from "goats/node";
import { createServer } from "../gen/server.js";
import { createRoomsService } from "./rooms.js";

const { PORT = "8080" } = process.env;
const log = createLogger();
const server = createServer({ services: { rooms: createRoomsService() }, log }).use(requestId(), requestLog());
const running = await serve(server, { port: Number(PORT) });
log.info("listening", { url: running.url });
