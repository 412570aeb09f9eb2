import { ServiceError } from "goats";
import { attempt, ClientError } from "goats/client";
import { api, error, method, service } from "goats/dsl";
import { describe, expect, test } from "vitest";
import * as z from "zod";
import { build } from "../../support/build.js";
import { json, recordingLog, scripted, standard, text, thrownBy } from "./servers.js";

const errors = [
  error("not_found", { status: 404, meta: { id: z.string(), at: z.date() } }),
  error("bad_year", { status: 400 }),
  error("no_match", { status: 422, body: { hint: z.string(), wait: z.int() }, headers: { wait: "X-Wait" } }),
  error("gone", { status: 410, body: null }),
  error("taken", { status: 409, body: { by: z.string() } }),
  error("stale", { status: 409, body: { version: z.int() } }),
];
const methods = {
  find: method({ payload: { year: z.int().min(1900).optional() }, result: z.string(), errors, http: "GET /find" }),
  other: method({ http: "GET /other" }),
};
const design = (errorFormat) => api("shop", { http: { errorFormat }, services: [service("shop", { methods })] });
const gen = await build(design("standard"));
const { NotFoundError, BadYearError, NoMatchError } = gen.exports;

async function errorFrom(step) {
  const { url } = await scripted(step);
  return thrownBy(gen.createClient({ url, retries: 0 }).shop.find());
}

function served(generated, shop) {
  const server = generated.createServer({ services: { shop: { other() {}, ...shop } }, log: recordingLog().log });
  return generated.createClient({ fetch: server.fetch }).shop;
}

const throwing = (thrown) => ({ find: () => Promise.reject(thrown) });

describe.each([
  ["standard", gen],
  ["problem", await build(design("problem"))],
])("in the %s format", (_, generated) => {
  const { exports } = generated;

  test.each([
    new exports.NotFoundError("no such thing", { meta: { id: "a", at: new Date(0) } }),
    new exports.BadYearError("too early"),
  ])("$name comes back as its class", async (thrown) => {
    const { error, value } = await attempt(served(generated, throwing(thrown)).find());
    const { id, name, message, status, meta } = thrown;
    expect(error).toBeInstanceOf(thrown.constructor);
    expect(error).toMatchObject({ id, name, message, status, meta });
    expect(value).toBeUndefined();
  });

  test("a body of its own comes back with its header fields, and so does none", async () => {
    const body = { hint: "try red", wait: 3 };
    const own = await thrownBy(served(generated, throwing(new exports.NoMatchError(body))).find());
    expect(own).toBeInstanceOf(exports.NoMatchError);
    expect(own.body).toEqual(body);
    expect(await thrownBy(served(generated, throwing(new exports.GoneError())).find())).toBeInstanceOf(
      exports.GoneError,
    );
  });

  test("validation's 400 is not the designed 400, so attempt throws it", async () => {
    const error = await thrownBy(attempt(served(generated, { find: () => "x" }).find({ year: 1 })));
    expect(error.constructor.name).toBe("ServiceError");
    expect(error).toMatchObject({
      name: "invalid_range",
      message: expect.stringContaining("year"),
      issues: [{ path: ["year"] }],
    });
  });
});

test("attempt gives a result, and refuses any other promise", async () => {
  const shop = served(gen, { find: () => "found" });
  expect(await attempt(shop.find())).toEqual({ error: undefined, value: "found" });
  await expect(attempt(shop.find().then(String))).rejects.toThrow("the promise that a client's method returns");
});

test("attempt throws an error that only another method has", async () => {
  const { url } = await scripted(json(400, standard("bad_year"), { "goa-error": "bad_year" }));
  expect((await thrownBy(attempt(gen.createClient({ url }).shop.other()))).constructor.name).toBe("ServiceError");
});

test("a received error that nobody catches is a fault of the service that made the call", async () => {
  const inner = served(gen, throwing(new BadYearError("their secret")));
  const error = await thrownBy(served(gen, { find: () => inner.find() }).find());
  expect(error).toMatchObject({ name: "fault", status: 500 });
  expect(error.message).not.toContain("secret");
});

describe("as Goa sends them", () => {
  test("a standard body names the error where no header does", async () => {
    expect(await errorFrom(json(400, standard("bad_year")))).toBeInstanceOf(BadYearError);
    expect((await errorFrom(json(400, standard("missing_field")))).constructor.name).toBe("ServiceError");
  });

  test("with no name, the only body on that status is taken", async () => {
    expect(await errorFrom(json(422, { hint: "x" }, { "x-wait": "1" }))).toBeInstanceOf(NoMatchError);
    expect(await errorFrom(json(409, { by: "me" }))).toBeInstanceOf(ClientError);
  });
});

test.each([
  ["a standard body", json(402, standard("unpaid", { meta: { owed: 5 } }), { "goa-error": "unpaid" })],
  ["a body of its own", json(402, { owed: 5 }, { "goa-error": "unpaid" })],
])("a newer server's error with %s is a plain ServiceError", async (_, step) => {
  const error = await errorFrom(step);
  expect(error).toBeInstanceOf(ServiceError);
  expect(error.constructor.name).toBe("ServiceError");
  expect(error).toMatchObject({ name: "unpaid", status: 402 });
});

test("a designed class is not chosen for data that does not fit it", async () => {
  const error = await errorFrom(json(404, standard("not_found", { meta: { id: 5 } })));
  expect(error).not.toBeInstanceOf(NotFoundError);
  expect(error).toMatchObject({ name: "not_found", id: "Q5FbdfTu" });
  expect(await errorFrom(json(422, { hint: 5 }, { "goa-error": "no_match" }))).toBeInstanceOf(ClientError);
});

test.each([200, 404, 410, 422, 502])("a proxy's page with the status %i is a ClientError", async (status) => {
  const page = `<html>${"x".repeat(9000)}`;
  const error = await errorFrom(text(status, page, { "content-type": "text/html", "set-cookie": "session=secret" }));
  expect(error).toBeInstanceOf(ClientError);
  expect(error).toMatchObject({ kind: "response", status, text: page.slice(0, 500) });
  expect(JSON.stringify(error)).not.toContain("secret");
});

test("a redirect is not followed", async () => {
  const elsewhere = await scripted(json(200, "x"));
  expect(await errorFrom(text(307, "", { location: elsewhere.url }))).toMatchObject({ kind: "response", status: 307 });
  expect(elsewhere.seen).toEqual([]);
});
