// A server in a process of its own, which only a real signal or an uncaught error can end.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { api, method, service } from "goats/dsl";
import { expect, onTestFinished, test, vi } from "vitest";
import * as z from "zod";
import { build } from "../../support/build.js";
import { rawRequest, rawSocket } from "../../support/lab.js";
import { nodeScript } from "../../system/support/processes.js";
import { silence, untilFailure } from "./feeds.js";
import { heldStream, sizeOf, transfers } from "./transfers.js";

const payload = { act: z.string().default("wait") };
const methods = {
  plain: method({ payload, result: z.string(), http: "GET /plain" }),
  events: method({ payload, streamingResult: z.int(), http: "GET /events" }),
  down: method({ payload, streamingResult: z.int(), http: { route: "GET /down", stream: "websocket" } }),
  both: method({ payload, streamingPayload: z.int(), streamingResult: z.int(), http: "GET /both" }),
  up: method({ payload, streamingPayload: z.int(), result: z.string(), http: "GET /up" }),
};
const gen = await build(api("all", { services: [service("calls", { methods }), transfers] }));

const script = await nodeScript(
  gen.project,
  "main",
  `
  import { once } from "node:events";
  import { setTimeout as delay } from "node:timers/promises";
  import { serve } from "goats/node";
  import { createServer } from "./gen/server.ts";

  const released = once(process.stdin.resume(), "end");
  const fail = () => { throw new Error("broken"); };
  const acts = {
    ok: () => undefined,
    slow: () => released,
    wait: (ctx) => delay(600_000, undefined, { signal: ctx.signal }),
    null: () => Promise.reject(null),
    late: (ctx) => (ctx.abortAfter(1), acts.wait(ctx).catch(() => delay(5)).then(fail)),
    finally: (ctx) => acts.wait(ctx).finally(fail),
  };
  async function perform(act, ctx) {
    console.log("begun", ctx.method);
    try {
      await acts[act](ctx);
      return "done";
    } finally {
      console.log("ended", ctx.method);
    }
  }
  const call = ({ act }, ...rest) => perform(act, rest.at(-1));
  async function* feed(...args) {
    yield 1;
    await call(...args);
  }
  const calls = { plain: call, up: call, events: feed, down: feed, both: feed };
  const transfers = {
    async rawUp(data) {
      console.log("begun rawUp");
      return (await new Response(data).arrayBuffer()).byteLength;
    },
    fileUp: ({ size }) => size,
    formUp: ({ file }) => file.size,
    rawDown: () => ReadableStream.from((async function* () {
      yield new Uint8Array(1);
      await released;
      yield new Uint8Array(2);
    })()),
    fileDown: () => new File([new Uint8Array(2 ** 25)], "large"),
    sized: fail,
  };
  const log = { info: fail, error: fail, debug: fail, warn: fail, child: () => log };
  const server = createServer({ services: { calls, transfers }, log, onError: async () => fail() });
  server.use((next) => async (request, ctx) => {
    if (request.header("x-hold")) await perform("wait", ctx).catch(() => undefined);
    return next(request, ctx);
  });
  // With limits this long, anything that is left to a timer hangs the test.
  const running = await serve(server, { port: 0, limits: { shutdownMs: 600_000, keepAliveMs: 600_000 } });
  console.log(running.url);
  await running.closed;
  console.log("closed");
  `,
);

async function start() {
  const child = spawn(process.execPath, [script], { stdio: ["pipe", "pipe", "inherit"] });
  onTestFinished(() => void child.kill("SIGKILL"));
  let output = "";
  child.stdout.on("data", (chunk) => (output += chunk));
  const said = (line, times = 1) => vi.waitFor(() => expect(output.split(line).length).toBeGreaterThan(times), 60_000);
  await said("\n");
  const url = output.trim();
  const { calls, transfers } = gen.createClient({ url, retries: 0 });
  const streams = {
    events: (act, options?) => calls.events({ act }, options),
    down: (act, options?) => calls.down({ act }, options),
    both: (act, options?) => calls.both({ act }, silence(), options),
    up: async function* (act, options?) {
      yield await calls.up({ act }, silence(), options);
    },
  };
  return { child, url, said, calls, transfers, streams, exit: once(child, "close") };
}

/** An upload of which the server has the head, and waits for the body. */
async function begunUpload(url, path, type, body) {
  const { socket, until, closed } = rawSocket(url);
  const head = `host: localhost\r\nexpect: 100-continue\r\ncontent-type: ${type}\r\ncontent-length: ${body.length}`;
  socket.write(`PUT ${path} HTTP/1.1\r\n${head}\r\n\r\n`);
  await until(/100 Continue/);
  return () => (socket.write(body), closed);
}

test.each(["SIGTERM", "SIGINT"])(
  "at %s idle sockets close, streams end, requests and transfers finish, and the process exits",
  async (signal) => {
    const { child, url, said, calls, transfers, streams, exit } = await start();
    const [silent, idle] = [rawSocket(url), rawSocket(url)];
    idle.socket.write("GET /plain?act=ok HTTP/1.1\r\nhost: localhost\r\n\r\n");
    await idle.until(/"done"/);
    const slow = calls.plain({ act: "slow" });
    const open = Object.values(streams).map((read) => untilFailure(read("wait")));
    const upload = heldStream();
    const uploaded = transfers.rawUp(upload.stream);
    const form = '--b\r\nContent-Disposition: form-data; name="file"; filename="a"\r\n\r\n12345\r\n--b--\r\n';
    const finishForm = await begunUpload(url, "/form", "multipart/form-data; boundary=b", form);
    const finishFile = await begunUpload(url, "/file", "text/plain", "1234");
    const [download, file] = [await transfers.rawDown(), await fetch(`${url}/file`)];
    await said("begun", 7);

    child.kill(signal);
    await Promise.all([silent.closed, idle.closed]);
    for (const { error } of await Promise.all(open)) expect(error).toMatchObject({ kind: "network" });
    for (const name of Object.keys(streams)) await said(`ended ${name}`);
    await expect(calls.plain({ act: "ok" })).rejects.toMatchObject({ kind: "network" });

    child.stdin.end();
    upload.controller.close();
    expect(await Promise.all([slow, uploaded, sizeOf(download), sizeOf(file.body)])).toEqual(["done", 3, 3, 2 ** 25]);
    expect(await finishForm()).toMatch(/200 OK.*\r\n5$/s);
    expect(await finishFile()).toMatch(/200 OK.*\r\n4$/s);
    expect(await exit).toEqual([0, null]);
    await said("closed");
  },
);

test("a second SIGTERM ends the process at once", async () => {
  const { child, said, calls, streams, exit } = await start();
  const stuck = calls.plain().catch((error) => error.kind);
  const open = untilFailure(streams.events("wait"));
  await said("begun", 2);
  child.kill("SIGTERM");
  await open;
  child.kill("SIGTERM");
  expect([await exit, await stuck]).toEqual([[null, "SIGTERM"], "network"]);
});

test("the process lives through what fails in any kind of call, with a logger and an onError that throw", async () => {
  const { child, url, said, calls, streams, exit } = await start();
  const kinds = {
    ...streams,
    plain: async function* (act, options?) {
      yield await calls.plain({ act }, options);
    },
  };
  for (const [name, read] of Object.entries(kinds)) {
    expect((await untilFailure(read("null"))).error).toMatchObject({ name: "fault" });
    expect((await untilFailure(read("late"))).error).toMatchObject({ name: "timeout" });
    const left = new AbortController();
    const reading = read("finally", { signal: left.signal })[Symbol.asyncIterator]();
    const waiting = untilFailure({ [Symbol.asyncIterator]: () => reading });
    await said(`begun ${name}`, 3);
    left.abort();
    await Promise.all([waiting, said(`ended ${name}`, 3)]);
  }

  const upgrade = "connection: upgrade\r\nupgrade: websocket\r\nsec-websocket-version: 13\r\n";
  const handshake = `${upgrade}sec-websocket-key: ${btoa("0123456789abcdef")}\r\n`;
  const { socket } = rawSocket(url);
  socket.write(`GET /down HTTP/1.1\r\nhost: localhost\r\nx-hold: 1\r\n${handshake}\r\n`);
  await said("begun down", 4);
  socket.resetAndDestroy();
  await said("ended down", 4);
  for (const headers of ["", handshake]) {
    expect(await rawRequest(url, "//", "GET", headers)).toMatch(/^HTTP\/1.1 404/);
    expect(await rawRequest(url, `${url}/plain?act=ok`, "GET", headers)).toMatch(/^HTTP\/1.1 200/);
  }

  expect(await calls.plain({ act: "ok" })).toBe("done");
  child.stdin.end();
  child.kill("SIGTERM");
  expect(await exit).toEqual([0, null]);
});
