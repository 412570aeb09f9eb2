// `v1` is the cellar as the first release generated it. When this fails, mend the runtime and not the copy.
import { randomBytes } from "node:crypto";
import { join } from "node:path";
import { attempt } from "goats/client";
import { generate } from "goats/codegen";
import { noopLogger } from "goats/log";
import { serve } from "goats/node";
import { expect, onTestFinished, test } from "vitest";
import { compile, usersCompiler } from "../support/compile.js";

const details = { name: "Old Vines", vintage: 2016, grapes: [{ variety: " Grenache", percent: 100 }] };

const folder = join(import.meta.dirname, "v1");
const load = (path: string) => import(join(folder, path));

async function open(scopes = ["read", "write"]) {
  const key = randomBytes(32);
  const running = await serve((await load("src/server.ts")).createCellar(key, noopLogger()), { port: 0 });
  onTestFinished(() => running.close());
  const jwt = await (await load("src/auth.ts")).signToken(key, "owner", scopes);
  const client = (await load("gen/client.ts")).createClient({ url: running.url, credentials: { jwt } });
  return { ...client, url: running.url, jwt };
}

test("compiles", async () => expect(await compile(folder, { compiler: usersCompiler })).toEqual([]));

test("its design is still a valid one", async () => {
  expect((await generate((await load("design.ts")).default)).diagnostics).toEqual([]);
});

test("adds, shows in a view, pages and removes", async () => {
  const { storage } = await open();
  const { bottle, location } = await storage.add({ bottle: details });
  expect(bottle).toMatchObject({ color: "red", grapes: [{ variety: "grenache" }], addedAt: expect.any(Date) });
  expect(location).toBe(`/bottles/${bottle.id}`);
  const tiny = { id: bottle.id, name: details.name };
  expect(await storage.show({ id: bottle.id, view: "tiny" })).toEqual({ view: "tiny", value: tiny });
  expect(await storage.list({})).toEqual({ items: [tiny], tookMs: expect.any(Number) });

  await storage.add({ bottle: { ...details, name: "Second" } });
  const names = [];
  for await (const { name } of storage.list.all({ limit: 1 })) names.push(name);
  expect(names).toEqual([details.name, "Second"]);

  await storage.remove({ id: bottle.id });
  const { error } = await attempt(storage.show({ id: bottle.id }));
  expect(error).toBeInstanceOf((await load("gen/index.ts")).NotFoundError);
  expect(error).toMatchObject({ status: 404, meta: { id: bottle.id } });
});

test("refuses bad input, a missing token and a missing scope", async () => {
  const { storage, sommelier, url } = await open(["write"]);
  const issues = [{ path: ["vintage"] }];
  await expect(storage.add({ bottle: { ...details, vintage: 1066 } })).rejects.toMatchObject({ status: 400, issues });
  await expect(storage.list({})).rejects.toMatchObject({ status: 403 });
  expect((await fetch(`${url}/bottles`)).status).toBe(401);
  await expect(sommelier.pick({})).rejects.toMatchObject({ name: "no_match", body: { considered: 0 } });
});

test("streams", async () => {
  const { storage } = await open();
  const messages = storage.watch()[Symbol.asyncIterator]();
  let message: unknown;
  const arrival = messages.next().then(({ value }: IteratorResult<unknown>) => (message = value));
  // Nothing says when the service has begun to listen, so bottles are added until one is heard of.
  while (!message) await Promise.race([arrival, storage.add({ bottle: details })]);
  await messages.return();
  expect(message).toMatchObject({ name: details.name, addedAt: expect.any(Date) });
});

test("answers its CLI", async () => {
  const { storage, url, jwt } = await open();
  const { bottle } = await storage.add({ bottle: details });
  const chunks: Buffer[] = [];
  const stdout = { write: (chunk: string | Uint8Array) => chunks.push(Buffer.from(chunk)) };
  const { runCli } = await load("gen/cli.ts");
  const env = { CELLAR_URL: url, CELLAR_JWT: jwt };
  expect(await runCli(["storage", "show", "--id", bottle.id], { env, stdout })).toBe(0);
  expect(Buffer.concat(chunks).toString()).toContain(details.name);
});
