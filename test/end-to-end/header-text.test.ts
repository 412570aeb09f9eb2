// What headers, cookies and mixed path segments hold on the wire.
import { once } from "node:events";
import { request } from "node:http";
import fc from "fast-check";
import { ServiceError } from "goats";
import { api, apiKey, byteStream, method, service } from "goats/dsl";
import { describe, expect, test } from "vitest";
import * as z from "zod";
import { build } from "../support/build.js";
import { runs } from "../support/random/index.js";
import { echoing, run } from "./running.js";

const [text, list] = [z.string().optional(), z.array(z.string()).optional()];
const Fields = z.object({
  ...{ name: text, saved: text, token: text, body: text },
  ...{ items: list, cache: list, links: list, tags: list, challenges: list, crumbs: list },
});
const places = {
  headers: {
    name: "X-Name",
    saved: "Content-Disposition",
    items: "X-Items",
    cache: "Cache-Control",
    links: "Link",
    tags: "If-None-Match",
    challenges: "WWW-Authenticate",
  },
  cookies: ["token", "crumbs"],
};
const Pair = z.object({ a: z.string(), b: z.string() });
const methods = {
  echo: method({ payload: Fields, result: Fields, http: { route: "POST /echo", ...places, response: places } }),
  read: method({ payload: Fields, result: Fields, http: { route: "POST /read", ...places } }),
  write: method({ payload: Fields, result: Fields, http: { route: "POST /write", response: places } }),
  stream: method({
    result: { name: z.string(), data: byteStream() },
    http: { route: "POST /stream", response: { headers: { name: "X-Name" } } },
  }),
  empty: method({
    result: { name: z.string() },
    http: { route: "POST /empty", response: { headers: { name: "X-Name" } } },
  }),
  fail: method({ http: "POST /fail" }),
  who: method({ security: [apiKey("key", { header: "X-Key" })], http: "POST /who" }),
  json: method({ payload: { id: z.string() }, result: { id: z.string() }, http: "GET /y/{id}.json" }),
  pair: method({ payload: Pair, result: Pair, http: "GET /pair/v{a}-to-{b}.txt" }),
};
const built = await build(api("notes", { services: [service("notes", { methods })] }));
const name = "Zoë 红 😀 à";
const notes = {
  ...echoing("echo", "read", "write", "json", "pair"),
  stream: () => ({ name, data: new Blob(["data"]).stream() }),
  empty: () => ({ name }),
  fail: () => Promise.reject(new ServiceError("no", "no", { headers: { "X-Name": name } })),
  who() {},
};
const auth = { key: (key: string) => key === name && { principal: {} } };
const { client, url, server } = await run(built, { notes }, { auth });

const bytesOf = (value: string) => Buffer.from(value).toString("latin1");

/** A call by `node:http`, whose header strings have one character for each byte. */
async function raw(path: string, headers: Record<string, string> = {}, body: object = {}) {
  const sent = request(url + path, { method: "POST", headers }).end(Buffer.from(JSON.stringify(body)));
  const [response] = await once(sent, "response");
  const answer = Buffer.concat(await response.toArray()).toString();
  return { headers: response.headers, json: answer.startsWith("{") ? JSON.parse(answer) : undefined };
}

/** The headers of a request of the generated client. */
async function sentBy(payload: object, options: object = {}) {
  let headers = new Headers();
  const fetch = (sent: Request) => ((headers = sent.headers), server.fetch(sent));
  await built.createClient({ url, fetch, ...options }).notes.read(payload);
  return Object.fromEntries(headers);
}

describe("text beyond ASCII", () => {
  test("is read as UTF-8, or else as Latin-1", async () => {
    const headers = { "x-name": bytesOf(name), "x-items": bytesOf("à, é"), cookie: bytesOf("token=à") };
    expect((await raw("/read", headers)).json).toEqual({ name, items: ["à", "é"], token: "à" });
    expect((await raw("/read", { "x-name": "Zoë Ångström" })).json).toEqual({ name: "Zoë Ångström" });
  });

  test.each(["/write", "/stream", "/empty", "/fail"])("is written as UTF-8 by %s", async (path) => {
    expect((await raw(path, {}, { name })).headers["x-name"]).toBe(bytesOf(name));
  });

  test("is written as UTF-8 by the client", async () => {
    const sent = await sentBy({ name }, { headers: { "x-other": name } });
    expect(sent).toMatchObject({ "x-name": bytesOf(name), "x-other": bytesOf(name) });
  });

  test("comes back equal, over a socket and through server.fetch", async () => {
    const value = { name, saved: `inline; filename="${name}"`, body: name };
    const direct = built.createClient({ url, fetch: server.fetch });
    expect([await client.notes.echo(value), await direct.notes.echo(value)]).toEqual([value, value]);
  });

  test("stays out of the log where it is a credential", async () => {
    const key = (sent: string) => Promise.reject(new Error(`no ${sent}, no ${bytesOf(sent)}`));
    const failing = await run(built, { notes }, { auth: { key } }, { credentials: { key: name } });
    await expect(failing.client.notes.who()).rejects.toMatchObject({ status: 500 });
    expect(failing.logged).toMatchObject([{ error: { message: "no ***, no ***" } }]);
  });

  test("can be a credential", async () => {
    await expect(built.createClient({ url, credentials: { key: name } }).notes.who()).resolves.toBeUndefined();
  });

  test.each(["a\r\nb", " a", "\ud800"])("%j is refused, since it would change", async (value) => {
    await expect(client.notes.read({ name: value })).rejects.toMatchObject({ kind: "request" });
  });
});

describe("lists", () => {
  const wire: [string, string[], string, string][] = [
    ["cache", ["max-age=60", 'private="a, b"'], "cache-control", 'max-age=60, private="a, b"'],
    ["tags", ['W/"abc"', '"a,b"', '"c\\"', "*"], "if-none-match", 'W/"abc", "a,b", "c\\", *'],
    ["links", ['</a,b%20c>; title="x\\",y"', "</d>"], "link", '</a,b%20c>; title="x\\",y", </d>'],
    ["challenges", ['Bearer a="b", c="d"', "Basic"], "www-authenticate", 'Bearer a="b", c="d", Basic'],
    ["items", ["a b@c", "x=/+", "100%"], "x-items", "a b@c,x=/+,100%"],
    ["items", ["a,b", " é", "%41", ""], "x-items", "a%2Cb,%20%C3%A9,%2541,"],
  ];
  test.each(wire)("%s %j travels as HTTP writes it", async (field, items, header, line) => {
    const value = { [field]: items };
    expect((await sentBy(value))[header]).toBe(line);
    expect((await raw("/write", {}, value)).headers[header]).toBe(line);
    // fetch adds a Cache-Control of its own to If-None-Match.
    expect(await client.notes.echo(value)).toMatchObject(value);
  });

  test("HTTP's own lose their empty items, and a fully coded item is still read", async () => {
    const headers = { "cache-control": ", max-age%3D60,,no-store ,", "if-none-match": "W%2F%22abc%22" };
    expect((await raw("/read", headers)).json).toEqual({ cache: ["max-age=60", "no-store"], tags: ['W/"abc"'] });
  });

  test("any items come back equal", async () => {
    const piece = fc.constantFrom(...'a , " < > \\ % %41 %2C ; = é 😀 +'.split(" "), " ", "\t", "\n");
    const items = fc.array(fc.string({ unit: piece, minLength: 1, maxLength: 5 }), { maxLength: 3 });
    const value = fc.record({ items, cache: items, links: items, tags: items, challenges: items, crumbs: items });
    const check = async (sent: object) => void expect(await client.notes.echo(sent)).toEqual(sent);
    await fc.assert(fc.asyncProperty(value, check), runs(150));
  });
});

describe("a cookie", () => {
  test.each([
    [{ token: "YQ+/==" }, "token=YQ+/=="],
    [{ token: 'a b;"%' }, "token=a%20b%3B%22%25"],
    [{ crumbs: ["a@b=", "c,d"] }, "crumbs=a@b=,c%2Cd"],
  ])("%j is coded only where it must be", async (value, cookie) => {
    expect((await sentBy(value)).cookie).toBe(cookie);
    expect((await raw("/write", {}, value)).headers["set-cookie"][0].split(";")[0]).toBe(cookie);
    expect(await client.notes.echo(value)).toEqual(value);
  });

  test("that is an array may be repeated, and has no brackets", async () => {
    expect((await raw("/read", { cookie: 'crumbs=a; x=y; crumbs="b,c"' })).json).toEqual({ crumbs: ["a", "b", "c"] });
    expect((await raw("/read", { cookie: "crumbs[0]=a" })).json.message).toBe(
      "cookie.crumbs is an array: write crumbs=a,b",
    );
  });
});

test("a header with _ for - is refused, unless the designed one is there", async () => {
  expect((await raw("/read", { X_Name: "a" })).json.message).toBe("header.x_name must be spelled X-Name");
  expect((await raw("/read", { X_Name: "a", "X-Name": "b" })).json).toEqual({ name: "b" });
});

describe("a segment with text and parameters", () => {
  test("has only what would be misread coded", () => {
    expect(client.notes.json.url({ id: "johnson.json" })).toBe(`${url}/y/johnson.json.json`);
    expect(client.notes.pair.url({ a: "to-v-to-x-to", b: "-to-.txt" })).toBe(
      `${url}/pair/vto-v%2Dto-x%2Dto-to--to-.txt.txt`,
    );
  });

  test("brings any values", async () => {
    const part = fc.string({
      unit: fc.constantFrom("-", "to", "-to-", ".txt", "v", "%", "é", "/"),
      minLength: 1,
      maxLength: 5,
    });
    const check = async (sent: object) => void expect(await client.notes.pair(sent)).toEqual(sent);
    await fc.assert(fc.asyncProperty(fc.record({ a: part, b: part }), check), runs(60));
  });
});
