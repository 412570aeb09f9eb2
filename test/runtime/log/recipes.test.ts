// Runs the pino recipes as docs/logging.md prints them.
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pinoAdapter } from "goats/log";
import { expect, test } from "vitest";
import { lab } from "../../support/lab.js";

const page = readFileSync(new URL("../../../docs/logging.md", import.meta.url), "utf8");
const path = join(lab.dir, "outputs.ts");
writeFileSync(path, /```ts title="outputs.ts"\r?\n(.*?)```/s.exec(page)[1]);
const { byField, byLevel, dropping, syslog } = await import(path);

function output() {
  const messages = [];
  return { messages, write: (line) => messages.push(JSON.parse(line).msg) };
}

test("a full output drops lines", () => {
  let dropped = 0;
  const log = pinoAdapter(dropping(join(lab.dir, "log"), () => dropped++));
  for (let line = 0; line < 2000; line++) log.info("x".repeat(1000));
  expect(dropped).toBeGreaterThan(900);
  expect(dropped).toBeLessThan(1100);
});

test("lines are routed by level and by field", () => {
  const [all, errors, audit, others] = [output(), output(), output(), output()];
  for (const log of [byLevel(all, errors), byField(audit, others)].map(pinoAdapter)) {
    log.child({ audit: true }).info("saved");
    log.error("failed");
  }
  expect([all, errors, audit, others].map(({ messages }) => messages)).toEqual([
    ["saved", "failed"],
    ["failed"],
    ["saved"],
    ["failed"],
  ]);
});

test("syslog gets the severity and the line", async () => {
  const daemon = createSocket("udp4");
  await once(daemon.bind(0, "127.0.0.1"), "listening");
  pinoAdapter(syslog("cellar", daemon.address().port)).error("failed");
  const [message] = await once(daemon, "message");
  daemon.close();
  expect(String(message)).toMatch(/^<131>1 \S+Z \S+ cellar - - - \{.*"msg":"failed"\}$/);
});
