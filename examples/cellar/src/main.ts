import { randomBytes } from "node:crypto";
import { requestId, requestLog } from "goats/http";
import { createLogger } from "goats/log";
import { docs, serve } from "goats/node";
import openapi from "../gen/openapi.json" with { type: "json" };
import { signToken } from "./auth.js";
import { createCellar } from "./server.js";

const { PORT = "8080", GRPC_PORT = PORT === "0" ? "0" : "9090" } = process.env;
const log = createLogger();
// The bottles last as long as the process does, and so can the key.
const key = randomBytes(32);

const server = createCellar(key, log).use(requestId(), requestLog());
server.mount("/docs", docs({ openapi }));
const running = await serve(server, { port: Number(PORT), grpc: { port: Number(GRPC_PORT) } });
log.info("listening", { url: running.url, grpcUrl: running.grpcUrl });
console.log(`For the CLI:\n  export CELLAR_JWT=${await signToken(key, "owner", ["read", "write"])}`);
