import { once } from "node:events";
import { setTimeout as delay } from "node:timers/promises";
import { serve } from "goats/node";
import { expect, test } from "vitest";
import { WebSocket } from "ws";
import { gate } from "../../support/lab.js";
import { feedServer } from "./feeds.js";

test("shutdown waits for a generator's finally", async () => {
  let isCleaned = false;
  async function* events(ctx) {
    try {
      yield { n: 1 };
      await once(ctx.signal, "abort");
    } finally {
      isCleaned = await delay(200, true);
    }
  }
  const running = await serve(feedServer({ events }).server, { port: 0 });
  const response = await fetch(`${running.url}/events`);
  await Promise.all([running.close(), response.text()]);
  expect(isCleaned).toBe(true);
});

test("shutdown does not wait until shutdownMs for a generator that ignores its signal", async () => {
  async function* events() {
    yield { n: 1 };
    await new Promise(() => undefined);
  }
  const running = await serve(feedServer({ events }).server, { port: 0, limits: { shutdownMs: 1e6 } });
  const response = await fetch(`${running.url}/events`);
  expect((await Promise.all([running.close(), response.text()]))[1]).toContain('{"n":1}');
});

test("shutdown waits for a WebSocket method that is busy with a message", async () => {
  const entered = gate();
  let isSaved = false;
  async function sink(messages) {
    for await (const message of messages) isSaved = (entered.open(message), await delay(200, true));
  }
  const running = await serve(feedServer({ sink }).server, { port: 0 });
  const socket = new WebSocket(`${running.url}/sink`).on("open", () => socket.send('{"n":1}'));
  await entered.opened;
  await running.close();
  expect(isSaved).toBe(true);
});
