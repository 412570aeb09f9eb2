import { once } from "node:events";
import { setImmediate as nextTurn } from "node:timers/promises";
import { serve } from "goats/node";
import { expect, onTestFinished, test } from "vitest";
import { WebSocket } from "ws";
import { feedServer } from "./feeds.js";

test("a WebSocket frame that comes a byte at a time is cut off before it takes many times its size", async () => {
  const running = await serve(feedServer().server, { port: 0 });
  onTestFinished(running.close);
  const peer = new WebSocket(`${running.url}/sink`);
  const [[{ socket }]] = await Promise.all([once(peer, "upgrade"), once(peer, "open")]);
  const closed = once(peer, "close");
  // The head of a masked text frame of 65,535 bytes.
  socket.write(Buffer.from([0x81, 0xfe, 0xff, 0xff, 0, 0, 0, 0]));
  for (let sent = 0; sent < 65_535 && peer.readyState === WebSocket.OPEN; sent++) await nextTurn(socket.write(" "));
  expect((await closed)[0]).toBe(1008);
});
