import { noopLogger } from "goats/log";
import { serve } from "goats/node";
import { expect, onTestFinished, test } from "vitest";
import { createClient } from "../gen/client.js";
import { createServer } from "../gen/server.js";
import { createRoomsService } from "./rooms.js";

async function open(capacity?: number) {
  const server = createServer({ services: { rooms: createRoomsService(capacity) }, log: noopLogger() });
  const running = await serve(server, { port: 0 });
  onTestFinished(() => running.close());
  return createClient({ url: running.url }).rooms;
}

test("what is said on the socket comes back there, and is in the feed", async () => {
  const rooms = await open();
  await rooms.say({ room: "other", author: "b", text: "elsewhere" });
  const heard = [];
  async function* drafts() {
    yield* [{ text: " hello " }, { text: "bye" }];
  }
  for await (const { text } of rooms.join({ room: "lobby", author: "a" }, drafts())) heard.push(text);
  expect(heard).toEqual(["hello", "bye"]);

  const followed = [];
  for await (const { id, text } of rooms.follow({ room: "lobby", after: 1 })) {
    if (followed.push([id, text]) === 2) break;
    await rooms.say({ room: "lobby", author: "b", text: "late" });
  }
  expect(followed).toEqual([
    [2, "bye"],
    [3, "late"],
  ]);
});

test("a feed that starts too far back says where the room starts", async () => {
  const rooms = await open(2);
  for (const text of ["a", "b", "c"]) await rooms.say({ room: "lobby", author: "a", text });
  const feed = rooms.follow({ room: "lobby", after: 0 })[Symbol.asyncIterator]();
  await expect(feed.next()).rejects.toMatchObject({ name: "forgotten", meta: { oldest: 2 } });
});
