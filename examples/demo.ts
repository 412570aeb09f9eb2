// Generates the cellar, serves it on loopback, and calls it with the generated client and CLI.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { fileURLToPath } from "node:url";
import { ServiceError } from "goats";
import { attempt } from "goats/client";
import { createLogger } from "goats/log";
import { serve } from "goats/node";

const step = (title: string): void => console.log(`\n== ${title}`);
const path = (relative: string): string => fileURLToPath(new URL(relative, import.meta.url));

step("goats gen, in examples/cellar");
execFileSync(process.execPath, [path("../dist/cli/main.js"), "gen"], { cwd: path("cellar"), stdio: "inherit" });

// These are imported only now that they are generated.
const { runCli } = await import("./cellar/gen/cli.js");
const { createClient } = await import("./cellar/gen/client.js");
const { signToken } = await import("./cellar/src/auth.js");
const { createCellar } = await import("./cellar/src/server.js");

const key = randomBytes(32);
const running = await serve(createCellar(key, createLogger()), { port: 0 });
const jwt = await signToken(key, "owner", ["read", "write"]);
const client = createClient({ url: running.url, credentials: { jwt } });

try {
  step(`The client adds a bottle at ${running.url}, and reads it in the tiny view`);
  const { bottle, location } = await client.storage.add({
    bottle: { name: "Old Vines", vintage: 2016, grapes: [{ variety: "Grenache", percent: 100 }] },
  });
  console.log(location, bottle);
  console.log(await client.storage.show({ id: bottle.id, view: "tiny" }));

  step("The CLI: cellar sommelier pick --varieties grenache");
  assert.equal(await runCli(["sommelier", "pick", "--varieties", "grenache", "--url", running.url]), 0);

  step("Bad input is a 400 that lists every problem");
  const refusal = await client.storage.add({ bottle: { name: "", vintage: 1066 } }).catch((error: unknown) => error);
  assert.ok(refusal instanceof ServiceError && refusal.status === 400);
  console.log(refusal.status, refusal.name, refusal.issues);

  step("A designed error is a typed 404");
  await client.storage.remove({ id: bottle.id });
  const { error } = await attempt(client.storage.show({ id: bottle.id }));
  assert.ok(error?.name === "not_found");
  console.log(error.status, error.name, error.meta);
} finally {
  await running.close();
}
