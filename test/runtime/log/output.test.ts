// The default logger over outputs that fail or stall. Standard error is a real pipe or file of a real process.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, openSync, closeSync } from "node:fs";
import { createInterface } from "node:readline";
import { Writable } from "node:stream";
import { text } from "node:stream/consumers";
import { createLogger } from "goats/log";
import { expect, onTestFinished, test } from "vitest";
import { lab } from "../../support/lab.js";
import { nodeScript } from "../../system/support/processes.js";

const script = await nodeScript(
  lab.project,
  "logging",
  `
  import { serve } from "goats/node";
  import { createServer } from "./gen/server.ts";

  const add = ({ left, right }, ctx) => {
    for (let line = left; line < right; line++) ctx.log.info("line", { line, padding: Array(10).fill("x".repeat(1000)) });
    return right;
  };
  const notes = new Proxy({}, { get: () => add });
  console.log((await serve(createServer({ services: { notes }, auth: { session: add } }), { port: 0 })).url);
  `,
);

/** `log(from, to)` has the server write numbered lines of 10 KB. */
async function start(stderr = "pipe") {
  const child = spawn(process.execPath, ["--max-old-space-size=64", script], { stdio: ["ignore", "pipe", stderr] });
  onTestFinished(() => void (child.kill("SIGKILL"), child.stderr?.destroy()));
  const exited = once(child, "exit");
  const [url] = await once(createInterface(child.stdout), "line");
  const log = async (from, to) => expect(await (await fetch(`${url}/add/${from}/${to}`)).json()).toBe(to);
  const stop = async () => expect((child.kill("SIGTERM"), await exited)).toEqual([0, null]);
  return { child, log, stop };
}

test("requests go on when the reader of standard error has gone", async () => {
  const { child, log, stop } = await start();
  await once(child.stderr.destroy(), "close");
  for (const line of [0, 1, 2]) await log(line, line + 1);
  await stop();
});

test.skipIf(!existsSync("/dev/full"))("requests go on when the disk is full", async () => {
  const full = openSync("/dev/full", "w");
  onTestFinished(() => closeSync(full));
  const { log, stop } = await start(full);
  for (const line of [0, 1, 2]) await log(line, line + 1);
  await stop();
});

test("when nobody reads the pipe, 100 MB of lines fit a heap of 64 MB, and SIGTERM ends the process", async () => {
  const { child, log, stop } = await start();
  child.stderr.pause();
  await log(0, 10_000);
  await stop();
});

test("a reader that comes back gets whole lines in order, and the number of those that were dropped", async () => {
  const { child, log, stop } = await start();
  await log(0, 2000);
  const reading = text(child.stderr);
  await expect.poll(() => child.stderr.bytesRead, { timeout: 20_000 }).toBeGreaterThan(2 ** 20);
  await log(2000, 2001);
  await stop();
  const entries = (await reading)
    .trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line));
  const [notice, last] = entries.splice(-2);
  expect(entries.map(({ line }) => line)).toEqual([...entries.keys()]);
  expect([notice, last]).toMatchObject([
    { level: "warn", message: "log lines were dropped", dropped: 2000 - entries.length },
    { line: 2000 },
  ]);
});

test("a stream that stalls holds no more than maxBufferedBytes, and one that fails does not throw", async () => {
  const output = new Writable({ write: () => undefined });
  const log = createLogger({ output, maxBufferedBytes: 1000 });
  for (let line = 0; line < 1000; line++) log.info("line");
  expect(output.writableLength).toBeLessThan(1100);
  await new Promise((resolve) => output.on("close", resolve).destroy(new Error("gone")));
  expect(() => log.info("line")).not.toThrow();
});

test("the lines that an output refused are counted", () => {
  const lines = [];
  let isFull = true;
  const write = (line) => {
    if (isFull) throw new Error("full");
    lines.push(JSON.parse(line));
  };
  const log = createLogger({ output: { write } });
  for (const message of ["one", "two"]) log.info(message);
  isFull = false;
  for (const message of ["three", "four"]) log.info(message);
  expect(lines).toMatchObject([{ dropped: 2 }, { message: "three" }, { message: "four" }]);
});
