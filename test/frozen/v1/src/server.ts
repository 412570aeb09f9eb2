import type { LogAdapter } from "goats";
import type { Server } from "goats/http";
import { createServer } from "../gen/server.js";
import { createAuthenticators } from "./auth.js";
import { interceptors } from "./interceptors.js";
import { Rack } from "./rack.js";
import { Sommelier } from "./services/sommelier.js";
import { createStorageService } from "./services/storage.js";

/** An empty cellar, which accepts tokens that were signed with `key`. */
export function createCellar(key: Uint8Array, log: LogAdapter): Server {
  const rack = new Rack();
  return createServer({
    services: {
      storage: createStorageService(rack),
      sommelier: new Sommelier(rack),
    },
    auth: createAuthenticators(key),
    interceptors,
    log,
  });
}
