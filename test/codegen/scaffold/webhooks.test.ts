import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { freshFolder } from "../../support/build.js";
import { compile } from "../../support/compile.js";
import { put, start, tree } from "../../support/project.js";
import { nodeScript } from "../../system/support/processes.js";
import { example } from "./run-example.js";

// The service's name must not get in the sender's way.
const design = (webhooks = "paid: webhook({ payload: z.int() })") => `
import { api, method, service, webhook } from "goats/dsl";
import * as z from "zod";
const list = method({ result: z.int(), http: "GET /list" });
export default api("shop", { webhooks: { ${webhooks} }, services: [service("webhooks", { methods: { list } })] });`;

test("the starter code creates the sender, and closes it at shutdown and after a failed start", async () => {
  const folder = put(await freshFolder(), { "design.ts": design() });
  const src = join(folder, "src");
  expect(await example(folder)).toBe("");
  expect(await compile(src)).toEqual([]);
  const written = tree(src);
  expect([await example(folder), tree(src)]).toEqual(["", written]);

  const script = await nodeScript(
    src,
    "main",
    `${written["main.ts"]}void webhooks.send("paid", 1, { endpoint: "a" });`,
  );
  const first = start(folder, [process.execPath, script], { PORT: "0" });
  const [, PORT] = await first.until(/http:\/\/127\.0\.0\.1:(\d+)\D/);
  expect((await start(folder, [process.execPath, script], { PORT: PORT! }).ended).code).toBe(1);
  first.child.kill("SIGTERM");
  const { code, stdout, stderr } = await first.ended;
  expect([code, stdout + stderr]).toEqual([
    0,
    expect.stringMatching(/endpoint is not implemented[^]*dropped webhooks/),
  ]);
});

test("a project that gains webhooks gets the sender's file, and is told to start it", async () => {
  const folder = put(await freshFolder(), { "design.ts": design("") });
  await example(folder);
  const before = tree(join(folder, "src"));
  expect(before).not.toHaveProperty(["webhooks.ts"]);
  expect(await example(put(folder, { "design.ts": design() }))).toMatch(/main\.ts:\d+[^]*Call startWebhooks/);
  expect(tree(join(folder, "src"))).toEqual({ ...before, "webhooks.ts": expect.stringContaining("createWebhooks(") });

  expect(await example(put(folder, { "src/webhooks.ts": "// Mine" }))).toContain("nothing calls createWebhooks");
  expect(readFileSync(join(folder, "src/webhooks.ts"), "utf8")).toBe("// Mine");
});
