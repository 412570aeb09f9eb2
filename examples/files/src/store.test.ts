import { mkdtemp, readdir, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { noopLogger } from "goats/log";
import { serve } from "goats/node";
import { expect, onTestFinished, test, vi } from "vitest";
import { createClient } from "../gen/client.js";
import { createServer } from "../gen/server.js";
import { createStoreService } from "./store.js";

const patiently = { timeout: 30_000 };

async function open() {
  const folder = await mkdtemp(join(tmpdir(), "store-"));
  const server = createServer({ services: { store: createStoreService(folder) }, log: noopLogger() });
  const running = await serve(server, { port: 0 });
  onTestFinished(() => running.close().then(() => rm(folder, { recursive: true })));
  return { folder, store: createClient({ url: running.url }).store };
}

test("saves, lists, reads and removes", async () => {
  const { store } = await open();
  await store.put({ name: "a.txt", data: new Blob(["first"]).stream() });
  await store.upload({ files: [new File(["second"], "../é.txt")] });
  expect(await store.list()).toMatchObject([
    { name: "_.__.txt", size: 6 },
    { name: "a.txt", size: 5 },
  ]);
  const { size, data } = await store.get({ name: "a.txt" });
  expect([size, await new Response(data).text()]).toEqual([5, "first"]);
  const file = await store.download({ name: "a.txt" });
  expect([file.name, await file.text()]).toEqual(["a.txt", "first"]);

  await store.remove({ name: "a.txt" });
  await expect(store.get({ name: "a.txt" })).rejects.toMatchObject({ name: "not_found" });
  await expect(store.get({ name: "../a.txt" })).rejects.toMatchObject({ name: "invalid_pattern" });
});

test("an upload that is cut leaves the earlier file whole", async () => {
  const { store, folder } = await open();
  await store.put({ name: "a.txt", data: new Blob(["whole"]) });
  const cut = new AbortController();
  const data = new ReadableStream({ start: (controller) => controller.enqueue(new Uint8Array(10)) });
  const putting = store.put({ name: "a.txt", data }, { signal: cut.signal });
  await vi.waitFor(async () => expect(await readdir(folder)).toHaveLength(2), patiently);
  cut.abort();
  await expect(putting).rejects.toThrow();
  await vi.waitFor(async () => expect(await readdir(folder)).toEqual(["a.txt"]), patiently);
  expect(await (await store.download({ name: "a.txt" })).text()).toBe("whole");
});
