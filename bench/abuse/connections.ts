import assert from "node:assert/strict";
import { once } from "node:events";
import { setTimeout as delay } from "node:timers/promises";
import { requestBytes } from "../support/load.js";
import { report } from "../support/report.js";
import { raw, upgradeHeaders } from "../support/sockets.js";
import { withExamples, type Examples } from "./examples.js";

const brief = {
  limits: { bodyMs: 1000, stallMs: 1000, heartbeatMs: 200 },
  socketLimits: { headersMs: 1000, keepAliveMs: 1000 },
};
const form = '--b\r\ncontent-disposition: form-data; name="files"; filename="a"\r\n\r\nsome text\r\n--b--\r\n';

/** One request of each kind, with the port that takes it. */
function conversations({ cellar, chat, files, signedIn }: Examples): [number, Buffer][] {
  const frame = Buffer.concat([Buffer.from([0x81, 0x8c, 0, 0, 0, 0]), Buffer.from('{"text":"a"}')]);
  const multipart = { "content-type": "multipart/form-data; boundary=b" };
  return [
    [cellar, requestBytes({ method: "POST", path: "/bottles", headers: signedIn, body: '{"name":"a","vintage":1}' })],
    [cellar, requestBytes({ path: "/bottles/events", headers: signedIn })],
    [chat, Buffer.concat([requestBytes({ path: "/rooms/a/socket?author=a", headers: upgradeHeaders }), frame])],
    [chat, requestBytes({ path: "/rooms/a/messages" })],
    [files, requestBytes({ method: "PUT", path: "/files/a", body: "x".repeat(100) })],
    [files, requestBytes({ method: "POST", path: "/files", headers: multipart, body: form })],
    [files, requestBytes({ path: "/files/large" })],
  ];
}

async function storeLargeFile({ files }: Examples): Promise<void> {
  const stored = await fetch(`http://127.0.0.1:${files}/files/large`, {
    method: "PUT",
    headers: { connection: "close" },
    body: new Uint8Array(2 ** 26),
  });
  assert.equal(stored.status, 200);
}

/** Runs the work twice, since the first round loads and compiles code, and reports what the second leaves behind. */
function leavesNothing(what: string, work: (examples: Examples) => Promise<void>, options = {}): Promise<void> {
  return withExamples(async (examples) => {
    await storeLargeFile(examples);
    const round = async () => {
      await work(examples);
      await delay(2500);
      return examples.process.usage("collect");
    };
    const [first, second] = [await round(), await round()];
    const sockets = second.resources.filter((name) => name === "TCPSocketWrap").length;
    report(`${what}: sockets left`, sockets, 0);
    report(`${what}: heap ÷ that a round before`, second.heapUsed / first.heapUsed, 1.1);
  }, options);
}

async function resets(examples: Examples): Promise<void> {
  for (const [port, bytes] of conversations(examples)) {
    // At every byte of the request, and then at later and later moments of the answer.
    const cuts = Array.from({ length: bytes.length + 40 }, async (_, at) => {
      const { socket } = raw(port);
      await once(socket, "connect");
      socket.write(bytes.subarray(0, at));
      await delay(at < bytes.length ? 5 : (at - bytes.length) ** 1.6);
      if (at % 2 === 0 && !socket.destroyed) socket.resetAndDestroy();
      else socket.destroy();
    });
    await Promise.all(cuts);
  }
}

async function slowSenders(examples: Examples): Promise<void> {
  const [json, , , , stream, multipart] = conversations(examples);
  const stalls = [json!, stream!, multipart!].flatMap(([port, bytes]) =>
    Array.from({ length: 100 }, async (_, index) => {
      const { socket, closed } = raw(port);
      // Half stop in the headers, where they go on dripping, and half in the body.
      const isInHead = index % 2 === 0;
      socket.write(bytes.subarray(0, isInHead ? 30 : -5));
      const drip = setInterval(() => isInHead && socket.write("x"), 100);
      const answer = await closed.finally(() => clearInterval(drip));
      assert.match(answer, /^HTTP\/1.1 408 .*limits\.\w+Ms/s);
    }),
  );
  await Promise.all(stalls);
}

async function slowReaders(examples: Examples): Promise<void> {
  const [, , socket, , , , download] = conversations(examples);
  const readers = [socket!, download!].flatMap(([port, bytes]) =>
    Array.from({ length: 50 }, () => ({ bytes, ...raw(port) })),
  );
  for (const { socket, bytes } of readers) socket.pause().write(bytes);
  for (let seconds = 0, isHeld = true; isHeld; seconds++) {
    assert.ok(seconds < 30, "the server still waits for readers that take nothing");
    await delay(1000);
    isHeld = (await examples.process.usage("memory")).resources.includes("TCPSocketWrap");
  }
  for (const { socket } of readers) socket.destroy();
}

async function idleConnections({ cellar, process, signedIn: headers }: Examples): Promise<void> {
  const idle = [];
  while (idle.length < 5000) {
    const batch = Array.from({ length: 250 }, () => raw(cellar, 120_000).socket);
    for (const socket of batch) socket.write(requestBytes({ path: "/nowhere" }));
    await Promise.all(batch.map((socket) => once(socket, "data")));
    idle.push(...batch);
  }
  assert.ok((await process.usage("memory")).resources.length > 5000);
  assert.equal((await fetch(`${process.url}/bottles`, { headers: { ...headers, connection: "close" } })).status, 200);
  for (const socket of idle) socket.destroy();
}

export async function badConnections(): Promise<void> {
  await leavesNothing("Resets at every stage", resets, brief);
  await leavesNothing("Slow senders", slowSenders, brief);
  await leavesNothing("Readers that stop", slowReaders, brief);
  await leavesNothing("5,000 idle connections", idleConnections);
}
