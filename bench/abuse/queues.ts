// Queues that a peer, a log's reader or a store could grow, and waits that could last for ever.
import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { closeSync, existsSync, openSync } from "node:fs";
import { setTimeout as delay } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { requestBytes } from "../support/load.js";
import type { Running } from "../support/processes.js";
import { report } from "../support/report.js";
import { raw } from "../support/sockets.js";
import { exchange, postBytes, withTarget, type TargetOptions } from "./target.js";

const lastRequest = (path: string): Buffer => requestBytes({ path, headers: { connection: "close" } });

/** Reports how far the process grows during the work. */
function growth(what: string, work: (server: Running) => Promise<void>, options?: TargetOptions): Promise<void> {
  return withTarget(
    what,
    async (server) => {
      const before = await server.usage("collect");
      await work(server);
      report(`${what}: MB`, ((await server.usage("memory")).peakRss - before.rss) / 1e6, 100);
    },
    options,
  );
}

/** Sends SIGTERM. The process must end by itself, with no method running. */
async function terminate({ child }: Running): Promise<void> {
  child.kill("SIGTERM");
  const [code] = await once(child, "exit", { signal: AbortSignal.timeout(15_000) });
  assert.equal(code, 0);
}

/** Offers 400 MB for three seconds. */
const compressedUpload =
  (member: Buffer) =>
  async ({ port }: Running) => {
    const count = Math.floor(400e6 / member.length);
    const headers = { "content-encoding": "gzip", "content-length": String(count * member.length) };
    const { socket } = raw(port);
    socket.write(requestBytes({ method: "POST", path: "/sip", headers }));
    let sent = 0;
    const send = (): void => {
      while (sent++ < count && socket.write(member));
    };
    socket.on("drain", send);
    send();
    await delay(3000);
    assert.ok(socket.writable && socket.bytesRead === 0, "the upload was refused");
    socket.destroy();
  };

async function unreadChunks({ port }: Running): Promise<void> {
  const bytes = postBytes({ path: "/sip", body: "a".repeat(100_000), chunkBytes: 1 });
  const sockets = Array.from({ length: 20 }, () => raw(port).socket);
  for (const socket of sockets) socket.write(bytes.subarray(0, -5));
  await delay(5000);
  for (const socket of sockets) socket.destroy();
}

async function pipelined(server: Running): Promise<void> {
  const request = requestBytes({ path: "/wait/500" });
  const { socket, closed } = raw(server.port);
  const before = await server.usage("cpu");
  socket.write(Buffer.concat(Array(Math.floor(2 ** 20 / request.length)).fill(request)));
  await delay(2000);
  const { notes, cpuMicros } = await server.usage("memory");
  socket.destroy();
  assert.match(await closed, /^HTTP\/1.1 204/);
  report("1 MiB of pipelined requests: handlers at once", notes.mostRunning!, 16);
  report("1 MiB of pipelined requests: ms of CPU in 2 s", (cpuMicros - before.cpuMicros) / 1000, 300);
}

async function neverRead(server: Running): Promise<void> {
  const sockets = Array.from({ length: 10 }, () => raw(server.port).socket.pause());
  for (const socket of sockets) socket.write(requestBytes({ path: "/large" }));
  let left = Infinity;
  for (let seconds = 0; seconds < 10 && left > 0; seconds++) {
    await delay(1000);
    left = (await server.usage("memory")).resources.filter((name) => name === "TCPSocketWrap").length;
  }
  for (const socket of sockets) socket.destroy();
  report("Peers that never read 8 MB: sockets left after stallMs", left, 0);
}

async function leaveThenTerminate(server: Running): Promise<void> {
  const { socket } = raw(server.port);
  socket.write(lastRequest("/wait/3000"));
  await delay(300);
  assert.equal((await server.usage("memory")).notes.running, 1);
  socket.destroy();
  const start = performance.now();
  await terminate(server);
  report("A caller leaves a 3 s method, then SIGTERM: s to end after it", (performance.now() - start) / 1000, 4);
}

/** About 90 MB of log, and then SIGTERM. */
const logging = (what: string, stderr: "pipe" | number, prepare?: (server: Running) => unknown): Promise<void> =>
  withTarget(
    what,
    async (server) => {
      prepare?.(server);
      const before = await server.usage("collect");
      const batch = Buffer.concat([...Array(99).fill(requestBytes({ path: "/say" })), lastRequest("/say")]);
      for (let sent = 0; sent < 100; sent++) assert.match(await exchange(server, batch), /^HTTP\/1.1 204/);
      const after = await server.usage("collect");
      const held = after.heapUsed + after.external - before.heapUsed - before.external;
      report(`${what}: MB held after 10,000 long lines`, held / 1e6, 30);
      await terminate(server);
    },
    { stderr },
  );

async function hangingStore(server: Running): Promise<void> {
  const start = performance.now();
  const answers = await Promise.all(Array.from({ length: 200 }, () => exchange(server, lastRequest("/wait/0"))));
  for (const answer of answers) assert.match(answer, /^HTTP\/1.1 204/);
  report("A rate-limit store that hangs: s to answer 200 requests", (performance.now() - start) / 1000, 5);
}

export async function growingQueues(): Promise<void> {
  await growth("Incompressible gzip to a slow byteStream()", compressedUpload(gzipSync(randomBytes(2 ** 20))));
  await growth("Gzip of zeros to a slow byteStream()", compressedUpload(gzipSync(Buffer.alloc(2 ** 26))));
  await growth("20 bodies in chunks of one byte to a slow byteStream()", unreadChunks);
  await growth("1 MiB of pipelined requests", pipelined);
  await withTarget("Peers that never read", neverRead, { limits: { stallMs: 1000 } });
  await withTarget("A caller leaves, then SIGTERM", leaveThenTerminate);
  await logging("A log that nobody reads", "pipe");
  await logging("A log whose reader has gone", "pipe", ({ child }) => child.stderr!.destroy());
  if (existsSync("/dev/full")) {
    const full = openSync("/dev/full", "w");
    await logging("A log on a full disk", full).finally(() => closeSync(full));
  }
  await withTarget("A rate-limit store that hangs", hangingStore, { storeHangs: true, stderr: "ignore" });
}
