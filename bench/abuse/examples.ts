// The cellar, the chat and the file store in one process, under a 256 MB heap.
import assert from "node:assert/strict";
import { join } from "node:path";
import { startServer, type Running } from "../support/processes.js";
import { project, root, transpile } from "../support/project.js";

const folder = project(".", "abuse", {
  "main.js": `import { mkdtempSync } from "node:fs";
import { requestId, requestLog } from "goats/http";
import { serve } from "goats/node";
import { createAuthenticators, signToken } from "./cellar/src/auth.js";
import { interceptors } from "./cellar/src/interceptors.js";
import { Rack } from "./cellar/src/rack.js";
import { Sommelier } from "./cellar/src/services/sommelier.js";
import { createStorageService } from "./cellar/src/services/storage.js";
import { createRoomsService } from "./chat/src/rooms.js";
import { createStoreService } from "./files/src/store.js";

const { limits, socketLimits } = JSON.parse(process.argv[2]);
const key = Buffer.alloc(32, 1);
const notes = (globalThis.notes = { errors: 0, token: await signToken(key, "owner", ["read", "write"]) });
const log = { info() {}, error: (...line) => notes.errors++ < 3 && console.error(...line), child: () => log };
const rack = new Rack();
const examples = {
  cellar: {
    services: { storage: createStorageService(rack), sommelier: new Sommelier(rack) },
    auth: createAuthenticators(key),
    interceptors,
  },
  chat: { services: { rooms: createRoomsService() } },
  files: { services: { store: createStoreService(mkdtempSync(new URL("stored-", import.meta.url).pathname)) } },
};
for (const [name, options] of Object.entries(examples)) {
  const { createServer } = await import(\`./\${name}/gen/server.js\`);
  const server = createServer({ ...options, log, limits }).use(requestId(), requestLog());
  notes[name] = Number(new URL((await serve(server, { port: 0, limits: socketLimits })).url).port);
}
process.send(notes.cellar);`,
});
for (const name of ["cellar", "chat", "files"]) transpile(join(root, "examples", name), join(folder, name));

export interface Examples {
  readonly process: Running;
  /** The ports. */
  readonly cellar: number;
  readonly chat: number;
  readonly files: number;
  readonly signedIn: { readonly authorization: string };
}

/** Runs the work on fresh servers. After it they must still answer, and must have logged no error. */
export async function withExamples(work: (examples: Examples) => Promise<void>, options: object = {}): Promise<void> {
  const server = await startServer(join(folder, "main.js"), [JSON.stringify(options)], ["--max-old-space-size=256"]);
  try {
    const { cellar, chat, files, token } = (await server.usage("memory")).notes;
    const signedIn = { authorization: `Bearer ${token}` };
    await work({ process: server, cellar: cellar!, chat: chat!, files: files!, signedIn });
    assert.equal((await fetch(`${server.url}/bottles`, { headers: signedIn })).status, 200);
    assert.equal((await server.usage("memory")).notes.errors, 0, "a caller's mistake was logged as the server's");
  } finally {
    await server.stop();
  }
}
