// `server.fetch` as Bun and Deno call it.
import fc from "fast-check";
import { expect, test } from "vitest";
import { labServer, post } from "../../support/lab.js";

const deno = { remoteAddr: { hostname: "127.0.0.1" } };

test("a URL that its host has not parsed is read as URL reads it", async () => {
  const { server } = labServer();
  server.use(() => (request) => ({ status: 200, headers: {}, body: `${request.path} ${String(request.query)}` }));
  const pieces = fc.constantFrom("/", "/", "a", ".", "..", "%2e", "\\", "?", "#", "=", "&", "é", " ", "~");
  const isReadAlike = async (host, parts) => {
    const url = `${host}/${parts.join("")}`;
    const request = Object.defineProperty(new Request(url), "url", { value: url });
    const { pathname, searchParams } = new URL(url);
    expect(await (await server.fetch(request, deno)).text()).toBe(`${pathname} ${String(searchParams)}`);
  };
  const hosts = fc.constantFrom("http://a", "https://a", "http://[::1]:80", "http://127.0.0.1:8080");
  await fc.assert(fc.asyncProperty(hosts, fc.array(pieces, { maxLength: 7 }), isReadAlike), { seed: 1, numRuns: 500 });
});

test("a body of a known length is read whole, within its limits", async () => {
  const { server } = labServer({}, { limits: { bodyBytes: 20, bodyMs: 50 } });
  const send = async (body, length) => {
    const init = { ...post("", { "content-length": String(length) }), body, duplex: "half" };
    const response = await server.fetch(new Request("http://localhost/notes", init), deno);
    return `${response.status} ${await response.text()}`;
  };
  expect(await send('{"title":"a"}', 13)).toBe('201 {"title":"a","stars":1}');
  expect(await send(" ".repeat(21), 21)).toMatch(/^413.*limits.bodyBytes/);
  expect(await send(" ".repeat(21), 13)).toMatch(/^413.*limits.bodyBytes/);
  expect(await send(new ReadableStream(), 13)).toMatch(/^408.*limits.bodyMs/);
});

test("answers a request whose URL is a path alone, as Bun's is with no Host", async () => {
  const request = Object.defineProperty(new Request("http://localhost"), "url", { value: "/add/1/2" });
  expect(await (await labServer().server.fetch(request)).json()).toBe(3);
});
