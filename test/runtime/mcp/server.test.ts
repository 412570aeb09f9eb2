// What only MCP does. test/transports/ has what every transport does, and test/system/ the official clients.
import { ServiceError } from "goats";
import { cors } from "goats/http";
import { describe, expect, test, vi } from "vitest";
import { compile } from "../../support/compile.js";
import { currentRevision, envelope, mcpOf } from "../../support/mcp.js";
import { as, book, library, openTools, serveLibrary } from "./library.js";

const { server } = serveLibrary();
const closed = serveLibrary({ open: null }).server;
const names = ({ result }) => result.tools.map(({ name }) => name);
const textOf = ({ result }) => result.content[0].text;
const throwing = (thrown: unknown) => () => Promise.reject(thrown);
const pointer = 'resource_metadata="https://library.test/.well-known/oauth-protected-resource/mcp"';

test("the generated code compiles", async () => {
  expect(await compile(library.dir)).toEqual([]);
});

describe.each([currentRevision, "2025-11-25", "2025-06-18", "2025-03-26"])("in revision %s", (revision) => {
  const agent = (headers = {}, target = server, path?: string) => mcpOf(target, headers, revision, path);
  const connect = (headers = {}, target = server) =>
    revision === currentRevision
      ? agent(headers, target).request("server/discover")
      : agent(headers, target).request("initialize", {
          protocolVersion: revision,
          capabilities: {},
          clientInfo: { name: "a", version: "1" },
        });

  test("the handshake gives the instructions, and asks for a credential only where every tool needs one", async () => {
    const { result } = await connect();
    expect(result).toMatchObject({ instructions: "Be quiet.", capabilities: { tools: {} } });
    expect(result.supportedVersions?.[0] ?? result.protocolVersion).toBe(revision);
    expect([(await connect({}, closed)).status, (await connect(as("reader"), closed)).status]).toEqual([401, 200]);
  });

  test("the list has what the credential may call", async () => {
    expect(names(await agent().list())).toEqual(openTools);
    expect(names(await agent(as("reader")).list())).toEqual(["books_show", "books_list", ...openTools]);
    expect(names(await agent(as("writer"), closed).list())).toEqual(["books_show", "books_list", "books_add"]);
    const login = { authorization: `Basic ${btoa("ada:good")}` };
    expect(names(await agent(login, closed, "/mcp?key=good").list())).toEqual(["books_clear"]);
  });

  test("a missing or refused credential is a 401 that says where to get a token", async () => {
    const missing = await agent({}, closed).list();
    expect(missing).toMatchObject({ status: 401, id: 1, error: { data: { name: "unauthorized" } } });
    expect(missing.headers.get("www-authenticate")).toBe(
      `Bearer realm="jwt", ${pointer}, ApiKey realm="key", Basic realm="login", charset="UTF-8"`,
    );
    const expired = agent({ authorization: "Bearer expired" });
    for (const { status, headers } of [await expired.list(), await expired.call("books_list")]) {
      expect([status, headers.get("www-authenticate")]).toEqual([
        401,
        expect.stringContaining(`"invalid_token", ${pointer}`),
      ]);
    }
  });

  test("a token that lacks a scope is a 403 that names it", async () => {
    const { status, headers } = await agent(as("reader")).call("books_add", { input: [] });
    expect([status, headers.get("www-authenticate")]).toEqual([
      403,
      `Bearer realm="jwt", error="insufficient_scope", scope="write", ${pointer}`,
    ]);
  });

  test("a result is structured content and its text", async () => {
    const { result } = await agent(as("reader")).call("books_show", { id: 1 });
    expect(result.structuredContent).toEqual({ ...book, added: "1970-01-01T00:00:00.000Z" });
    expect(result.content).toEqual([{ type: "text", text: JSON.stringify(result.structuredContent) }]);
  });

  test("a designed error is the tool's, with no structured content", async () => {
    const answer = await agent(as("reader")).call("books_show", { id: 7 });
    expect([answer.status, answer.result.isError, textOf(answer)]).toEqual([
      200,
      true,
      'no_book: no such book\n{"id":7}',
    ]);
    expect(answer.result).not.toHaveProperty("structuredContent");
  });

  test("an unknown tool, an unknown method and bad params are errors of the protocol", async () => {
    expect((await agent().call("open_plain", {})).error).toMatchObject({
      code: -32602,
      message: expect.stringContaining('no tool "open_plain"'),
    });
    expect((await agent().request("prompts/list")).error.code).toBe(-32601);
    expect((await agent().call("open_branch", [1])).error.code).toBe(-32602);
    expect((await agent({}, closed).call("nothing")).status).toBe(401);
  });
});

describe("the list", () => {
  test("runs an authenticator once, and is not cached for others", async () => {
    const { server, jwt } = serveLibrary();
    const { result } = await mcpOf(server, as("writer")).list();
    expect([result.cacheScope, jwt.mock.calls.map(([, ctx]) => ctx.transport)]).toEqual(["private", ["mcp"]]);
    await mcpOf(server, as("writer")).call("books_list");
    expect(jwt).toHaveBeenCalledTimes(2);
  });

  test("is a fault, and not a shorter list, where an authenticator fails", async () => {
    const { server, log } = serveLibrary();
    const { status, error } = await mcpOf(server, { authorization: "Bearer outage" }).list();
    expect([status, error.code, JSON.stringify(error).includes("store")]).toEqual([500, -32603, false]);
    expect(log.entries).toMatchObject([{ level: "error", fields: { id: error.data.body.id } }]);
  });

  test("is empty for a token with no scope that a tool takes", async () => {
    const any = () => ({ scopes: [] });
    const { server } = serveLibrary({ open: null }, { auth: { jwt: any, key: any, login: any } });
    expect(names(await mcpOf(server, as("reader")).list())).toEqual([]);
  });
});

test("the resource metadata is served, to any page", async () => {
  const response = await closed.fetch("/.well-known/oauth-protected-resource/mcp");
  expect(response.headers.get("access-control-allow-origin")).toBe("*");
  expect(await response.json()).toEqual({
    resource: "https://library.test/mcp",
    resource_name: "library",
    authorization_servers: ["https://login.test"],
    scopes_supported: ["read", "write"],
    bearer_methods_supported: ["header"],
  });
});

test("an authenticator's own challenges are kept, with the Bearer one first", async () => {
  const headers = { "WWW-Authenticate": 'Basic realm="a, Bearer b", Bearer' };
  const jwt = throwing(new ServiceError("expired", "expired", { status: 401, headers }));
  const { server } = serveLibrary({}, { auth: { jwt, key: jwt, login: jwt } });
  const answer = await mcpOf(server, as("reader")).call("books_list");
  expect(answer.headers.get("www-authenticate")).toBe(`Bearer ${pointer}, Basic realm="a, Bearer b"`);
});

describe("results", () => {
  const call = async (name: string, args?: object, own = {}, options = {}) =>
    mcpOf(serveLibrary(own, options).server, as("writer")).call(name, args);

  test("what is no object is { input } and { result }, and a view is { view, body }", async () => {
    expect((await call("books_add", { input: ["a"] })).result.structuredContent).toEqual({ result: ["a"] });
    expect((await call("open_branch")).result.structuredContent).toEqual({ result: null });
    expect((await call("open_viewed")).result.structuredContent).toEqual({ view: "tiny", body: { id: 1 } });
  });

  test("a validation error names each argument", async () => {
    expect(textOf(await call("books_add", { input: [1, "-"] })).split("\n")).toEqual([
      "The arguments are not valid. Correct them, and call again.",
      expect.stringMatching(/^- arguments\.input\[0] must be a string/),
      "- arguments.input[1]: must start with a letter",
    ]);
    expect(textOf(await call("books_show"))).toContain("- arguments.id is missing");
    expect(textOf(await mcpOf(server, { "x-branch": "north" }).call("open_branch"))).toContain(
      "- header.X-Branch must be",
    );
  });

  test("a fault says only its id, and a method's own 403 is the tool's error", async () => {
    const failing = (thrown: unknown) => call("books_show", { id: 1 }, { books: { show: throwing(thrown) } });
    expect(textOf(await failing(new Error("table books is locked")))).toMatch(
      /^fault: The server failed[^\n]*\nError id: \w+$/,
    );
    const fined = await failing(new library.exports.FinedError({ due: 3 }, "for the log"));
    expect([fined.status, textOf(fined)]).toEqual([200, 'fined: fined\n{"due":3}']);
    const busy = new ServiceError("busy", "busy", { status: 429, headers: { "Retry-After": "7" } });
    expect(textOf(await failing(busy))).toBe("busy: busy\nTry again in 7 s.");
  });

  test("a file is an image or an embedded resource", async () => {
    expect((await call("open_cover")).result.content).toEqual([{ type: "image", mimeType: "image/png", data: "AQID" }]);
    expect((await call("open_file")).result.content).toEqual([
      { type: "resource", resource: { uri: "attachment:1/a%20b.txt", mimeType: "text/plain", text: "hello" } },
    ]);
    const latin1 = { open: { file: () => new File([Uint8Array.of(0xe9)], "", { type: "text/plain" }) } };
    expect((await call("open_file", {}, latin1)).result.content[0].resource.blob).toBe("6Q==");
    expect((await call("open_download")).result).toMatchObject({
      structuredContent: { type: "application/pdf", data: "attachment:1" },
      content: [
        { type: "text" },
        { resource: { uri: "attachment:1", mimeType: "application/pdf", blob: btoa("pdf") } },
      ],
    });
  });

  test("one past limits.toolResultBytes is left out, and a write is said to have succeeded", async () => {
    const limits = { limits: { toolResultBytes: 21 } };
    const list = (item: string) => call("books_list", {}, { books: { list: () => ({ items: [item] }) } }, limits);
    expect((await list("1234567")).result.isError).toBeUndefined();
    const large = await list("123456é");
    expect([large.result.isError, large.result.structuredContent]).toEqual([true, undefined]);
    expect(textOf(large)).toMatch(/21 bytes \(limits.toolResultBytes\).*smaller page, and pass "after"/);
    expect(textOf(await call("books_add", { input: ["a".repeat(30)] }, {}, limits))).toMatch(
      /^The call succeeded, so do not repeat/,
    );
  });

  test("a stream with no end is read only to the limit, and one that breaks is a fault", async () => {
    const download = (source: object) =>
      call("open_download", {}, { open: { download: () => ({ type: "a/b", data: new ReadableStream(source) }) } });
    const cancel = vi.fn();
    expect(textOf(await download({ pull: (out) => out.enqueue(new Uint8Array(65536)), cancel }))).toContain(
      "262144 bytes",
    );
    await vi.waitFor(() => expect(cancel).toHaveBeenCalled());
    expect(textOf(await download({ pull: (out) => out.error(new Error("disk")) }))).toMatch(/^fault/);
  });
});

describe("refusals", () => {
  const message = (more = {}) => ({ jsonrpc: "2.0", id: 1, method: "tools/list", ...more });
  const icons = Array.from({ length: 2000 }, () => 0);

  test.each<[string, unknown, object, number, number]>([
    ["no JSON", "{", {}, 400, -32700],
    ["no body", "", {}, 400, -32700],
    ["no message", { id: 1 }, {}, 400, -32600],
    ["null", "null", {}, 400, -32600],
    ["an empty batch", [], {}, 400, -32600],
    ["a long batch", Array.from({ length: 101 }, message), {}, 400, -32600],
    ["a batch with an id twice", [message(), message()], {}, 400, -32600],
    ["a crowded envelope", message({ params: { _meta: { icons } } }), {}, 400, -32600],
    ["an oversized body", message({ params: { cursor: "x".repeat(2 ** 20) } }), {}, 413, -32000],
    ["a form", message(), { "content-type": "text/plain" }, 415, -32000],
    ["a foreign origin", message(), { origin: "https://other.test" }, 403, -32000],
    ["the origin null", message(), { origin: "null" }, 403, -32000],
    [
      "headers that disagree with the body",
      message({ params: { _meta: envelope } }),
      { "mcp-protocol-version": currentRevision, "mcp-method": "ping" },
      400,
      -32020,
    ],
  ])("%s", async (_name, body, headers, status, code) => {
    expect(await mcpOf(server, headers).post(body)).toMatchObject({ status, jsonrpc: "2.0", error: { code } });
  });

  test("a GET is a 405, even beside a wildcard route", async () => {
    const response = await server.fetch("/mcp");
    expect([response.status, response.headers.get("allow")]).toEqual([405, "POST"]);
  });

  test.each<[string, object, string | undefined, number]>([
    ["http://localhost:8080", { origin: "http://localhost:8080" }, "127.0.0.1", 200],
    ["http://[::1]:8080", {}, "::1", 200],
    ["https://library.test", { origin: "https://library.test" }, "127.0.0.1", 200],
    ["https://api.test", { origin: "https://app.test" }, undefined, 200],
    ["https://app.test", {}, "127.0.0.1", 200],
    ["https://api.test", {}, "203.0.113.7", 200],
    ["https://api.test", { "x-forwarded-for": "203.0.113.7" }, "127.0.0.1", 200],
    ["http://localhost:8080", { origin: "http://localhost:3000" }, "127.0.0.1", 403],
    ["http://rebound.test", {}, "127.0.0.1", 403],
    ["http://rebound.test", { origin: "http://rebound.test", "x-forwarded-for": "::1" }, "10.0.0.7", 403],
  ])("at %s, with %j, from %s: %i", async (url, headers, remoteAddress, status) => {
    const { server } = serveLibrary({}, { trustedOrigins: ["https://app.test"] });
    const fetch = (path, init) => server.fetch(new Request(url + path, init), { remoteAddress });
    expect((await mcpOf({ fetch }, headers).list()).status).toBe(status);
  });
});

test("cors lets a page send the protocol's headers", async () => {
  const headers = { origin: "https://app.test", "access-control-request-method": "POST" };
  const response = await serveLibrary().server.use(cors()).fetch("/mcp", { method: "OPTIONS", headers });
  expect(response.headers.get("access-control-allow-headers")).toMatch(
    /mcp-protocol-version, mcp-method, mcp-name.*authorization/,
  );
});

test("each call of a batch is authorized by itself, and a batch cannot leave itself unanswered", async () => {
  const call = (id: number, name: string) => ({ jsonrpc: "2.0", id, method: "tools/call", params: { name } });
  const cancel = { jsonrpc: "2.0", method: "notifications/cancelled", params: { requestId: 1 } };
  const { status, json } = await mcpOf(server).post([call(1, "open_branch"), call(2, "books_list"), cancel]);
  expect([status, ...json.map(textOf)]).toEqual([200, '{"result":null}', expect.stringMatching(/^unauthorized/)]);
  expect((await mcpOf(server).post(cancel)).status).toBe(202);
});

test("a caller who leaves aborts the method's signal", async () => {
  const caller = new AbortController();
  const branch = vi.fn((_payload, { signal }) => {
    caller.abort();
    return new Promise((resolve) => (signal.aborted ? resolve(1) : signal.addEventListener("abort", () => resolve(1))));
  });
  const { server } = serveLibrary({ open: { branch } });
  const fetch = (path, init) => server.fetch(path, { ...init, signal: caller.signal });
  await mcpOf({ fetch })
    .call("open_branch")
    .catch(() => undefined);
  expect(branch.mock.calls[0]![1].signal.aborted).toBe(true);
});
