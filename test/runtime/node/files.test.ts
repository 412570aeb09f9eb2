import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { ServiceError } from "goats";
import { api, apiKey, method, service } from "goats/dsl";
import { etag } from "goats/http";
import { compression, docs, files, serve } from "goats/node";
import { afterAll, describe, expect, test } from "vitest";
import * as z from "zod";
import { build } from "../../support/build.js";
import { lab, labServer, rawRequest } from "../../support/lab.js";

const folder = mkdtempSync(join(tmpdir(), "goats-"));
const root = join(folder, "public");
const long = Array.from({ length: 50_000 }, (_, index) => index).join("\n");
mkdirSync(join(root, "guide"), { recursive: true });
const contents = {
  "../public-secret.txt": "secret",
  ".env": "secret",
  "é a.txt": "0123456789",
  "guide/index.html": "<p>",
  "long.txt": long,
};
for (const [name, text] of Object.entries(contents)) writeFileSync(join(root, name), text);
symlinkSync(join(folder, "public-secret.txt"), join(root, "out.txt"));
symlinkSync(folder, join(root, "up"));
for (const name of [".git", "..2026_01_05_10_00_00.123"]) {
  mkdirSync(join(root, name));
  for (const inner of ["config", ".env"]) writeFileSync(join(root, name, inner), name);
}
const links = {
  "env.txt": ".env",
  repository: ".git",
  "..data": "..2026_01_05_10_00_00.123",
  "volume.txt": "..data/config",
  "volume-env.txt": "..data/.env",
};
for (const [name, target] of Object.entries(links)) symlinkSync(target, join(root, name));

const { server } = labServer({ act: () => long });
server
  .use(compression())
  .mount("/static", files(root))
  .mount("/a/docs", docs({ openapi: lab.openapi }));
const running = await serve(server, { port: 0 });
afterAll(async () => {
  await running.close();
  rmSync(folder, { recursive: true });
});

const get = (path, headers) => fetch(running.url + path, { headers });
const file = "/static/%C3%A9%20a.txt";

describe("files", () => {
  test("have a type and validators", async () => {
    const response = await get(file);
    expect([response.headers.get("content-type"), await response.text()]).toEqual([
      "text/plain; charset=utf-8",
      "0123456789",
    ]);
    expect((await get(file, { "if-none-match": response.headers.get("etag") })).status).toBe(304);
    expect((await get(file, { "if-modified-since": response.headers.get("last-modified") })).status).toBe(304);
    expect(await rawRequest(running.url, file, "HEAD")).toMatch(/content-length: 10\r\n.*\r\n\r\n$/s);
  });

  test.each([
    [{ range: "bytes=2-4" }, 206, "234"],
    [{ range: "bytes=8-99" }, 206, "89"],
    [{ range: "bytes=-3" }, 206, "789"],
    [{ range: "bytes=10-" }, 416, ""],
    [{ range: "bytes=4-2" }, 200, "0123456789"],
    [{ range: "bytes=2-4", "if-range": '"older"' }, 200, "0123456789"],
    [{ range: "bytes=2-4", "if-match": '"older"' }, 412, ""],
    [{ range: "bytes=2-4", "if-match": "*" }, 206, "234"],
    [{ range: "bytes=2-4", "if-unmodified-since": new Date(0).toUTCString() }, 412, ""],
    [{ range: "bytes=2-4", "if-unmodified-since": "never" }, 206, "234"],
    [{ "if-match": '"older"', "if-none-match": "*" }, 412, ""],
  ])("with %j give %i", async (headers, status, text) => {
    const response = await get(file, headers);
    expect([response.status, await response.text()]).toEqual([status, text]);
  });

  test("If-Match takes the file's tag, and no weak one", async () => {
    const tag = (await get(file)).headers.get("etag");
    const statusWith = async (value) => (await get(file, { range: "bytes=2-4", "if-match": value })).status;
    expect([await statusWith(`"older", ${tag}`), await statusWith(`W/${tag}`)]).toEqual([206, 412]);
  });

  test("of a Kubernetes volume are served through its links", async () => {
    expect(await (await get("/static/volume.txt")).text()).toBe("..2026_01_05_10_00_00.123");
  });

  test("a folder is its index, under its last slash", async () => {
    const response = await get("/static/guide");
    expect([new URL(response.url).pathname, await response.text()]).toEqual(["/static/guide/", "<p>"]);
  });

  test.each([
    "../public-secret.txt",
    "..%2Fpublic-secret.txt",
    "..%5Cpublic-secret.txt",
    "out.txt",
    "up/public-secret.txt",
    ".env",
    "env.txt",
    "repository/config",
    "volume-env.txt",
    "..data/config",
    "a%00",
    "a".repeat(5000),
  ])("nothing outside or hidden is served: %#", async (name) =>
    expect(await rawRequest(running.url, `/static/${name}`)).toMatch(/^HTTP\/1.1 40[04]/),
  );

  test("of a design are under its service's security", async () => {
    const site = service("site", {
      security: [apiKey("key", { header: "X-Key" })],
      methods: {},
      http: { files: { "/assets/{*name}": root } },
    });
    const gen = await build(api("site", { services: [site] }));
    const { fetch } = gen.createServer({ services: { site: {} }, auth: { key: (key) => key === "good" && {} } });
    expect((await fetch("/assets/guide/")).status).toBe(401);
    expect(await (await fetch("/assets/guide/", { headers: { "x-key": "good" } })).text()).toBe("<p>");
  });
});

describe("compression", () => {
  test.each([
    ["gzip, br", "br"],
    ["br;q=0.1, gzip", "gzip"],
    ["br;q=0, deflate", null],
  ])("for %s is %s, of a body and of a stream", async (accepted, coding) => {
    for (const [path, text] of [
      ["/act", JSON.stringify(long)],
      ["/static/long.txt", long],
    ]) {
      const response = await get(path, { "accept-encoding": accepted });
      expect([response.headers.get("content-encoding"), response.headers.get("vary")]).toEqual([
        coding,
        "Accept-Encoding",
      ]);
      expect((await response.text()) === text).toBe(true);
    }
  });

  test("a compressed file is revalidated by its own tag, and is not resumed with plain bytes", async () => {
    const tag = (await get("/static/long.txt", { "accept-encoding": "gzip" })).headers.get("etag");
    const again = await get("/static/long.txt", { "accept-encoding": "gzip", "if-none-match": tag });
    expect([again.status, again.headers.get("etag")]).toEqual([304, tag]);
    expect((await get("/static/long.txt", { range: "bytes=5-", "if-match": tag })).status).toBe(412);
    expect((await get("/static/long.txt", { range: "bytes=5-", "if-range": tag })).status).toBe(200);
  });

  test("a service gets its own strong tag back, also in a mounted server", async () => {
    const methods = {
      show: method({
        result: { text: z.string(), tag: z.string() },
        http: { route: "GET /page", response: { headers: { tag: "ETag" } } },
      }),
      save: method({ payload: { tag: z.string() }, http: { route: "PUT /page", headers: { tag: "If-Match" } } }),
    };
    const gen = await build(api("wiki", { services: [service("wiki", { methods })] }));
    const wiki = {
      show: () => ({ text: long, tag: '"v7"' }),
      save({ tag }) {
        if (tag !== '"v7"') throw new ServiceError("changed", tag, { status: 412 });
      },
    };
    const host = labServer()
      .server.use(compression(), etag())
      .mount("/wiki", gen.createServer({ services: { wiki } }));
    const send = (headers, method = "GET") => host.fetch("/wiki/page", { method, headers });
    const tags = [];
    for (const coding of ["identity", "gzip", "br"]) {
      const tag = (await send({ "accept-encoding": coding })).headers.get("etag");
      const again = await send({ "accept-encoding": coding, "if-none-match": tag });
      expect([again.status, again.headers.get("etag"), (await send({ "if-match": tag }, "PUT")).status]).toEqual([
        304,
        tag,
        204,
      ]);
      expect((await send({ "if-match": tag.replace("7", "6") }, "PUT")).status).toBe(412);
      tags.push(tag);
    }
    expect(tags).toEqual(['"v7"', '"v7.goats-gzip"', '"v7.goats-br"']);
  });

  test("leaves a small body alone", async () => {
    expect((await get("/add/1/2", { "accept-encoding": "gzip" })).headers.has("content-encoding")).toBe(false);
  });
});

test("docs serves the document, and a page whose every part is on this host", async () => {
  const response = await get("/a/docs");
  const page = await response.text();
  expect(new URL(/data-root="(.*?)"/.exec(page)[1], response.url).pathname).toBe("/");
  const parts = [...page.matchAll(/(?:src|href)="([\w.-]+)"/g)].map(([, name]) => name);
  expect(parts).toHaveLength(3);
  for (const name of parts) expect((await (await get(`/a/docs/${name}`)).text()).toLowerCase()).toContain("swagger");
  expect(await (await get("/a/docs/openapi.json")).json()).toEqual(lab.openapi);
});
