import type { LogAdapter } from "goats";
import type { Server } from "goats/http";
import { createServer } from "../gen/server.js";
import { createAuthenticators } from "./auth.js";
import type { Database } from "./database.js";
import { createInterceptors } from "./interceptors.js";
import { createAccountsService } from "./services/accounts.js";
import { createTodosService } from "./services/todos.js";

/** `key` signs and checks the tokens. */
export function createTodo(db: Database, key: Uint8Array, log: LogAdapter): Server {
  return createServer({
    services: {
      accounts: createAccountsService(db, key),
      todos: createTodosService(db),
    },
    auth: createAuthenticators(db, key),
    interceptors: createInterceptors(db),
    log,
  });
}
