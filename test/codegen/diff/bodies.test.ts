import { api, error, method, service } from "goats/dsl";
import { expect, test } from "vitest";
import * as z from "zod";
import { diffOfDesigns, verdicts } from "./changes.js";

const xml = "application/xml";
const design = (options: object) =>
  api("a", { services: [service("s", { methods: { m: method({ http: "GET /", ...options }) } })] });
const giving = (result: z.ZodType, contentType = xml) =>
  design({ result, http: { route: "GET /", response: { contentType } } });
const named = (options: object) => z.object({ id: z.string().meta({ xml: options }) });
const listed = (list: object, item: object) =>
  z.object({ ids: z.array(z.string().meta({ xml: item })).meta({ xml: list }) });
const failing = (options: object) => design({ errors: [error("no", { body: { code: z.int() }, ...options })] });
const taking = (body: object) =>
  design({
    payload: Object.fromEntries(Object.keys(body).map((name) => [name, z.string().optional()])),
    http: { route: "POST /", body },
  });
const two = { a: "text/csv", b: "text/plain" };

test.each([
  ["an element becomes an attribute", giving(named({})), giving(named({ attribute: true })), "breaking xml-changed"],
  ["an element is renamed", giving(named({})), giving(named({ name: "ID" })), "breaking xml-changed"],
  ["its name is spelled out", giving(named({})), giving(named({ name: "id" })), ""],
  [
    "XML names change in JSON",
    giving(named({}), "application/json"),
    giving(named({ name: "ID" }), "application/json"),
    "",
  ],
  ["a list is wrapped", giving(listed({}, {})), giving(listed({ wrapped: true }, {})), "breaking xml-changed"],
  ["items are renamed", giving(listed({}, {})), giving(listed({}, { name: "id" })), "breaking xml-changed"],
  ["the root is renamed", giving(named({})), giving(named({}).meta({ xml: { name: "a" } })), "breaking xml-changed"],
  [
    "an error's status becomes a range",
    failing({ status: 404 }),
    failing({ status: "4XX" }),
    "breaking status-changed",
  ],
  [
    "an error loses a media type",
    failing({ contentType: ["application/json", xml] }),
    failing({}),
    "breaking media-type-removed",
  ],
  ["a request gains a body", taking(two), taking({ ...two, c: "text/html" }), "safe media-type-added"],
  ["a request loses a body", taking({ ...two, c: "text/html" }), taking(two), "breaking media-type-removed"],
])("%s", (_, before, after, verdict) => {
  expect(verdicts(diffOfDesigns(before, after))).toBe(verdict);
});
