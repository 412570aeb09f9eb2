// An error's media types are for a response. Within a stream its body is JSON, as each message is.
import { api, bytes, error, method, service } from "goats/dsl";
import { expect, test } from "vitest";
import * as z from "zod";
import { run } from "../../end-to-end/running.js";
import { build } from "../../support/build.js";

const errors = [
  error("page", { status: 409, body: z.string(), contentType: "text/html" }),
  error("tagged", { status: 410, body: { code: z.int() }, contentType: ["application/xml", "application/json"] }),
  error("packed", { status: 423, body: { code: z.int() }, contentType: "application/msgpack" }),
  error("picture", { status: 404, body: bytes(), contentType: "image/png" }),
];
const streams = ["sse", "jsonl", "websocket"] as const;
const feed = (stream: (typeof streams)[number]) =>
  method({ streamingResult: z.int(), errors, http: { route: `GET /${stream}`, stream } });
const methods = Object.fromEntries(streams.map((stream) => [stream, feed(stream)]));
const built = await build(api("feeds", { services: [service("feeds", { methods })] }));

let thrown: unknown;
async function* failing() {
  yield 1;
  throw thrown;
}
const { client } = await run(built, { feeds: { sse: failing, jsonl: failing, websocket: failing } });
const { PageError, TaggedError, PackedError, PictureError } = built.exports;

test.each(streams)("an error in another media type ends a stream with its class and body: %s", async (stream) => {
  for (const [Class, body] of [
    [PageError, "<h1>No</h1>"],
    [TaggedError, { code: 1 }],
    [PackedError, { code: 200 }],
    [PictureError, Uint8Array.of(0, 0xff)],
  ]) {
    thrown = new Class(body);
    const seen: number[] = [];
    const read = async () => {
      for await (const message of client.feeds[stream]()) seen.push(message);
    };
    const caught = await read().catch((problem) => problem);
    expect([seen, caught instanceof Class, caught.body]).toEqual([[1], true, body]);
  }
});
