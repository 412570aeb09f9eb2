import { withResponse } from "goats/client";
import { api, method, service } from "goats/dsl";
import { expect, test } from "vitest";
import * as z from "zod";
import { build } from "../../support/build.js";
import { scripted, text, thrownBy } from "./servers.js";

const lines = {
  mediaTypes: ["application/x-lines"],
  textual: true,
  encode: (value) =>
    Object.entries(value)
      .map((entry) => entry.join(":"))
      .join("\n"),
  decode: (bytes) =>
    Object.fromEntries(
      new TextDecoder()
        .decode(bytes)
        .split("\n")
        .map((line) => line.split(":")),
    ),
};
const offered = ["application/json", "application/x-lines"];
const item = { zip: z.string(), count: z.int() };
const echo = (route, contentType) =>
  method({ payload: item, result: item, http: { route, contentType, response: { contentType } } });
const methods = {
  either: echo("POST /either", offered),
  only: echo("POST /only", "application/x-lines"),
  vendor: echo("POST /vendor", "application/vnd.shop+json"),
};
const { createClient, createServer } = await build(api("shop", { services: [service("shop", { methods })] }));
const same = (payload) => payload;
const server = createServer({ services: { shop: { either: same, only: same, vendor: same } }, codecs: [lines] });
const payload = { zip: "007", count: 7 };

test.each([
  ["either", undefined, "application/json"],
  ["either", "Application/X-Lines", "application/x-lines"],
  ["only", "application/json", "application/x-lines"],
  ["vendor", undefined, "application/vnd.shop+json"],
])("%s with the mediaType %s speaks %s both ways", async (name, mediaType, expected) => {
  const sent = [];
  const fetch = (request) => sent.push(request.headers.get("content-type")) && server.fetch(request);
  const { value, headers } = await withResponse(
    createClient({ fetch, codecs: [lines] }).shop[name](payload, { mediaType }),
  );
  expect(value).toEqual(payload);
  expect(sent).toEqual([expected]);
  expect(headers.get("content-type")).toContain(expected);
});

test("a missing codec is named", async () => {
  expect(await thrownBy(createClient({ fetch: server.fetch }).shop.only(payload))).toMatchObject({
    kind: "request",
    message: expect.stringContaining("no codec for application/x-lines"),
  });
});

test("a proxy's page is not given to a codec", async () => {
  const { url } = await scripted(text(200, "zip:1\ncount:1", { "content-type": "text/html" }));
  expect(await thrownBy(createClient({ url, codecs: [lines] }).shop.only(payload))).toMatchObject({ kind: "response" });
});
