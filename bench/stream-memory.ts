// The server's memory under large and stalled streams, and what is left after streams are dropped.
import assert from "node:assert/strict";
import { once } from "node:events";
import { connect, type Socket } from "node:net";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { requestBytes } from "./support/load.js";
import { startServer, type Running } from "./support/processes.js";
import { generated } from "./support/project.js";
import { report } from "./support/report.js";
import { upgradeHeaders } from "./support/sockets.js";

const folder = generated("streams", {
  "design.ts": `import { api, byteStream, method, service } from "goats/dsl";
import * as z from "zod";
const methods = {
  up: method({ payload: byteStream(), result: z.int(), http: "PUT /up" }),
  down: method({ payload: { chunks: z.int().optional() }, result: byteStream(), http: "GET /down" }),
  events: method({ streamingResult: z.string(), http: "GET /events" }),
  socket: method({ streamingResult: z.string(), http: { route: "GET /socket", stream: "websocket" } }),
};
export default api("streams", { services: [service("streams", { methods })] });`,
  "main.js": `import { serve } from "goats/node";
import { createServer } from "./gen/server.js";
const notes = (globalThis.notes = { opened: 0, running: 0 });
async function* produce(make, count = Infinity) {
  notes.opened++;
  notes.running++;
  try {
    for (let made = 0; made < count; made++) yield make(made);
  } finally {
    notes.running--;
  }
}
const texts = () => produce((made) => String(made).padEnd(10_000));
const streams = {
  async up(data) {
    let size = 0;
    for await (const chunk of data) size += chunk.length;
    return size;
  },
  down: ({ chunks }) => ReadableStream.from(produce((made) => Buffer.alloc(2 ** 16, made), chunks)),
  events: texts,
  socket: texts,
};
process.send(Number(new URL((await serve(createServer({ services: { streams } }), { port: 0 })).url).port));`,
});
const { createClient } = await import(pathToFileURL(join(folder, "gen/client.js")).href);

const chunks = 2 ** 15;
const twoGiB = chunks * 2 ** 16;
const kinds = { "a download": "/down", "server-sent events": "/events", "a WebSocket": "/socket" };

async function openStream({ port }: Running, path: string): Promise<Socket> {
  const socket = connect(port, "127.0.0.1");
  socket.write(requestBytes({ path, headers: path === "/socket" ? upgradeHeaders : {} }));
  await once(socket, "readable");
  return socket;
}

async function growth(what: string, work: (server: Running) => Promise<void>): Promise<void> {
  const server = await startServer(join(folder, "main.js"));
  const before = await server.usage("collect");
  await work(server);
  report(`MB of growth at the peak: ${what}`, ((await server.usage("memory")).peakRss - before.rss) / 1e6, 100);
  await server.stop();
}

await growth("2 GiB up", async ({ url }) => {
  const chunk = new Uint8Array(2 ** 16);
  assert.equal(await createClient({ url }).streams.up(ReadableStream.from(Array(chunks).fill(chunk))), twoGiB);
});

await growth("2 GiB down", async ({ url }) => {
  let size = 0;
  for await (const chunk of await createClient({ url }).streams.down({ chunks })) size += chunk.length;
  assert.equal(size, twoGiB);
});

for (const [kind, path] of Object.entries(kinds)) {
  await growth(`${kind}, endless, not read for 5 s`, async (server) => {
    const socket = await openStream(server, path);
    await delay(5000);
    assert.equal((await server.usage("memory")).notes.running, 1);
    socket.destroy();
  });
}

for (const [kind, path] of Object.entries(kinds)) {
  const server = await startServer(join(folder, "main.js"));
  const before = await server.usage("collect");
  for (let batch = 0; batch < 50; batch++) {
    const sockets = await Promise.all(Array.from({ length: 20 }, () => openStream(server, path)));
    await delay(10);
    for (const socket of sockets) socket.destroy();
  }
  await delay(1000);
  const { notes, resources } = await server.usage("collect");
  assert.equal(notes.opened, 1000);
  const left = notes.running! + resources.length - before.resources.length;
  report(`Generators, timers and sockets left of 1,000: ${kind}`, left, 0);
  await server.stop();
}
