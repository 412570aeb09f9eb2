import { api, basic, bearer, error, method, service } from "goats/dsl";
import { testContract, type ContractOptions, type ContractReport } from "goats/testing";
import { join } from "node:path";
import { brotliCompressSync, gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import * as z from "zod";
import { project } from "../../support/project.js";
import { listen } from "./shop.js";

const reportOf = (contract: object | string, options: ContractOptions): Promise<ContractReport> =>
  testContract(contract, options).catch((thrown) => thrown.report ?? Promise.reject(thrown));
const checksOf = ({ routes }: ContractReport) => routes.flatMap(({ findings }) => findings.map(({ check }) => check));
const apiOf = (methods: object, more = {}) =>
  api("a", { services: [service("s", { methods: methods as never })], ...more });
const get = method({ payload: { n: z.int().min(1) }, result: { ok: z.boolean() }, http: "GET /thing" });
const plain = apiOf({ get });
const isValid = (request: Request) => /^[1-9]\d*$/.test(new URL(request.url).searchParams.get("n") ?? "");
const sound = (request: Request) => Response.json({ ok: true }, { status: isValid(request) ? 200 : 400 });

test("sends only GET and HEAD without writes, and follows no redirect", async () => {
  const seen = new Set<string>();
  const other = await listen((_, res) => res.end(void seen.add("other")));
  const { url } = await listen((req, res) =>
    res.writeHead(307, { location: other.url }).end(void seen.add(req.method!)),
  );
  const design = apiOf({ get, add: method({ http: "POST /thing" }), drop: method({ http: "DELETE /thing" }) });
  const report = await reportOf(design, { url, runs: 0 });
  expect([...seen]).toEqual(["GET"]);
  expect(checksOf(report)).toEqual(["status"]);
  expect(report.routes.filter(({ skipped }) => skipped?.includes("--writes"))).toHaveLength(2);
  await reportOf(design, { url, runs: 0, writes: true, skip: ["DELETE *"] });
  expect([...seen]).toEqual(["GET", "POST"]);
});

test("keeps to its rate, and waits as Retry-After asks", async () => {
  const times: number[] = [];
  const fetch = (request: Request) =>
    times.push(performance.now()) === 1
      ? new Response(null, { status: 429, headers: { "retry-after": "1" } })
      : sound(request);
  await testContract(plain, { fetch, runs: 0, rate: 20 });
  expect(times[1]! - times[0]!).toBeGreaterThan(990);
  expect(times.at(-1)! - times[0]!).toBeGreaterThan(990 + (times.length - 2) * 48);
});

test("a short backoff does not raise its rate", async () => {
  let calls = 0;
  const fetch = () => (calls++, new Response(null, { status: 429 }));
  await reportOf(plain, { fetch, rate: 0.001 });
  expect(calls).toBe(1);
});

test("stops where the server asks for too long a wait, or the time is up", async () => {
  const busy = await reportOf(plain, {
    fetch: () => new Response(null, { status: 503, headers: { "retry-after": "86400" } }),
  });
  expect(busy).toMatchObject({ stopped: expect.stringContaining("Retry-After"), routes: [{ findings: [] }] });
  expect((await reportOf(plain, { fetch: sound, rate: 0.01, maxTime: 5000 })).stopped).toContain("--max-time");
});

test("reads a bounded part of an endless body, and gives up on a route that hangs", async () => {
  const design = apiOf({ get: method({ result: z.string(), http: "GET /a" }), hang: get });
  let sent = 0;
  const endless = () => new ReadableStream({ pull: (to) => to.enqueue(new Uint8Array(((sent += 1), 2 ** 20))) });
  const fetch = ({ url }: Request) =>
    url.endsWith("/a")
      ? new Response(endless(), { headers: { "content-type": "application/json" } })
      : new Promise<Response>(() => {});
  const { routes } = await reportOf(design, { fetch, only: ["s.get"] });
  expect(routes).toMatchObject([{ findings: [], notes: [expect.stringContaining("too large")] }]);
  expect(sent).toBeLessThan(20);
  let calls = 0;
  const hung = await reportOf(plain, {
    fetch: (request) => (calls++ === 0 ? sound(request) : fetch(request)),
    timeout: 500,
  });
  expect(hung.routes).toMatchObject([{ requests: 3, findings: [{ check: "no-response" }] }]);
});

test("a first request that hangs is a finding where the server took the connection", async () => {
  const { url } = await listen(() => {});
  for (const target of [{ url }, { fetch: () => new Promise<Response>(() => {}) }]) {
    const report = await reportOf(plain, { ...target, timeout: 300 });
    expect([report.stopped, checksOf(report)]).toEqual([undefined, ["no-response"]]);
  }
});

test("a pattern that backtracks, on input or on a result, does not outrun the time limit", async () => {
  const slow = z.string().regex(/^(a+)+$/);
  const text = `${"a".repeat(60)}!`;
  const design = apiOf({
    take: method({ payload: { slow }, http: "GET /take" }),
    give: method({ result: slow, http: "GET /give" }),
  });
  for (const name of ["take", "give"]) {
    const options = { fetch: () => Response.json(text), params: { slow: text }, only: [`s.${name}`], maxTime: 2000 };
    const { stopped } = await reportOf(design, options);
    expect(stopped).toContain(`a pattern or a refinement of GET /${name} did not finish`);
  }
});

test("over the network, a body is unzipped within the same bound, and one that is cut or corrupt is a finding", async () => {
  const bodies = {
    "/fits": gzipSync("1"),
    "/unfit": gzipSync('"1"'),
    "/huge": gzipSync(Buffer.alloc(17 * 2 ** 20, "1")),
    "/corrupt": "1234",
    "/cut": "1",
  };
  const { url } = await listen((req, res) => {
    const isCut = req.url === "/cut";
    const more = isCut ? { "content-length": 9, connection: "close" } : { "content-encoding": "gzip" };
    res.writeHead(200, { "content-type": "application/json", ...more }).end(bodies[req.url!]);
  });
  const methods = Object.keys(bodies).map((path) => [path.slice(1), method({ result: z.int(), http: `GET ${path}` })]);
  const report = await reportOf(apiOf(Object.fromEntries(methods)), { url });
  expect(report.routes).toMatchObject([
    { successes: 1, findings: [], notes: [] },
    { findings: [{ check: "body" }] },
    { findings: [], notes: [expect.stringContaining("too large")] },
    { findings: [{ check: "no-response", received: "incorrect header check" }] },
    { findings: [{ check: "no-response" }] },
  ]);
});

test("reads Brotli, which a contract's own Accept-Encoding may ask for", async () => {
  const headers = { "content-type": "application/json", "content-encoding": "br" };
  const { url } = await listen((_, res) => res.writeHead(200, headers).end(brotliCompressSync("1")));
  const { routes } = await reportOf(apiOf({ get: method({ result: z.int(), http: "GET /a" }) }), { url });
  expect(routes).toMatchObject([{ successes: 1, findings: [] }]);
});

test("a kept connection that closes is no finding, but a request that cuts every connection is", async () => {
  const used = new WeakSet<object>();
  const { url } = await listen(({ socket, url: path }, res) => {
    if (used.has(socket) || path === "/c") socket.destroy();
    else res.writeHead(204).end(void used.add(socket));
  });
  const [a, b, c] = ["a", "b", "c"].map((name) => method({ http: `GET /${name}` }));
  const { routes } = await reportOf(apiOf({ a, b, c }), { url });
  expect(routes.map(({ findings }) => findings.map(({ check }) => check))).toEqual([[], [], ["no-response"]]);
});

test("hides a credential that comes back as a media type", async () => {
  const design = apiOf({ get: method({ result: z.int(), http: "GET /a" }) }, { security: [bearer("jwt")] });
  const fetch = () => new Response("1", { headers: { "content-type": "text/Top-Secret" } });
  const report = JSON.stringify(await reportOf(design, { fetch, credentials: { jwt: "Top-Secret" } }));
  expect(report).toContain("Content-Type is text/***");
});

test("a param is never varied, and a typo in a name stops the run before it starts", async () => {
  const seen = new Set<unknown>();
  const design = apiOf({ get }, { params: { tenant: z.string().max(9) }, http: { headers: { tenant: "X-Tenant" } } });
  const fetch = (request: Request) => (seen.add(request.headers.get("x-tenant")), sound(request));
  await expect(testContract(design, { fetch, params: { tenat: "a" } })).rejects.toThrow("did you mean tenant?");
  await expect(testContract(design, { fetch, skip: ["s.gte"] })).rejects.toThrow("did you mean s.get?");
  await expect(testContract(design, { fetch, credentials: { jwt: "a" } })).rejects.toThrow("names no scheme");
  expect(seen.size).toBe(0);
  await testContract(design, { fetch, params: { tenant: "acme" } });
  expect([...seen]).toEqual(["acme"]);
});

test("without a credential, a secured route is checked for its refusals alone, which is not a pass", async () => {
  const { routes, stopped } = await reportOf(apiOf({ get }, { security: [basic("login")] }), {
    fetch: () => new Response(null, { status: 401 }),
  });
  expect(routes).toMatchObject([{ requests: 2, notes: ["it needs --credential login=… or A_LOGIN"] }]);
  expect(stopped).toMatch(/no result was checked\. Give --credential login=… or A_LOGIN/);
});

test("a run that checks no result fails, and names the likely cause", async () => {
  const show = method({
    payload: { id: z.int() },
    errors: [error("gone", { status: 404, body: null })],
    http: "GET /{id}",
  });
  const design = apiOf({ show }, { security: [basic("login")] });
  const run = (status: number) =>
    testContract(design, { fetch: () => new Response(null, { status }), credentials: { login: "a:expired" } });
  await expect(run(401)).rejects.toThrow(/every valid request got 401.*--credential/);
  await expect(run(404)).rejects.toThrow(/every valid request got 404.*under http:\/\/localhost.*--param/);
  const { url } = await listen((_, res) => res.end());
  await expect(testContract(plain, { url: url.replace("http", "https") })).rejects.toThrow("does not speak TLS");
});

test("a credential may have the name that the document gives its scheme", async () => {
  const document = {
    swagger: "2.0",
    info: { title: "t", version: "1" },
    securityDefinitions: { api_key: { type: "apiKey", in: "header", name: "X-Key" } },
    paths: { "/a": { get: { security: [{ api_key: [] }], responses: { 204: { description: "" } } } } },
  };
  const file = join(project({ "swagger.json": JSON.stringify(document) }), "swagger.json");
  const fetch = ({ headers }: Request) => new Response(null, { status: headers.get("x-key") === "right" ? 204 : 401 });
  const { routes } = await testContract(file, { fetch, credentials: { api_key: "right" } });
  expect(routes).toMatchObject([{ successes: 1 }]);
});

test("a refusal by a closure or by a designed error is no finding, but taking what a closure refuses is", async () => {
  const even = apiOf({ get: method({ payload: { n: z.int().refine((n) => n % 2 === 0) }, http: "GET /thing" }) });
  const refuse = (name: string) => () =>
    Response.json({ name, message: "no", fault: false }, { status: 400, headers: { "goa-error": name } });
  expect(checksOf(await reportOf(even, { fetch: refuse("invalid_value") }))).toEqual([]);
  expect(checksOf(await reportOf(even, { fetch: refuse("invalid_range") }))).toEqual(["valid-refused"]);
  const lax = await reportOf(even, { fetch: () => new Response(null, { status: 204 }) });
  expect(lax.routes[0]!.findings.map(({ expected }) => expected)).toContain("a 4xx, because payload.n is not valid");
  const picky = apiOf({
    get: method({ payload: { n: z.int() }, errors: [error("unlucky", { status: 400 })], http: "GET /thing" }),
  });
  expect(checksOf(await reportOf(picky, { fetch: refuse("unlucky") }))).toEqual([]);
});

test("what the import of a document loses is not held against the server, and the rest is", async () => {
  const json = (schema: object) => ({ description: "", content: { "application/json": { schema } } });
  const result = json({ type: "object", required: ["id"], properties: { id: { type: "integer" } } });
  const operation = (list: object) => ({
    post: {
      requestBody: { required: true, ...json({ type: "array", items: { type: "integer" }, ...list }) },
      responses: { 200: result },
    },
  });
  const document = {
    openapi: "3.1.0",
    info: { title: "t", version: "1" },
    servers: [{ url: "https://api.invalid/v2" }],
    paths: { "/whole": operation({}), "/lossy": operation({ contains: { const: 123456 } }) },
  };
  const file = join(project({ "openapi.json": JSON.stringify(document) }), "openapi.json");
  const urls = new Set<string>();
  const run = async (answer: (isList: boolean) => Response) => {
    const fetch = async (request: Request) => {
      urls.add(request.url);
      const body = await request.json().catch(() => undefined);
      return answer(Array.isArray(body) && body.every(Number.isInteger));
    };
    const { routes } = await reportOf(file, { url: "http://localhost/v2", fetch, writes: true });
    return routes.map(({ findings }) => findings.map(({ check }) => check).join());
  };
  const refusal = () => new Response(null, { status: 400 });
  const answering = (text: string) => (isList: boolean) =>
    isList ? new Response(text, { headers: { "content-type": "application/json" } }) : refusal();
  expect(await run(refusal)).toEqual(["valid-refused", ""]);
  expect(await run(answering('{"id":"1"}'))).toEqual(["body", "body"]);
  expect(await run(answering('{"id":9007199254740995}'))).toEqual(["", ""]);
  expect([...urls]).toEqual(["http://localhost/v2/whole", "http://localhost/v2/lossy"]);
});

test("a document's ranges of statuses and its body for each media type are checked", async () => {
  const object = (name: string) => ({
    schema: { type: "object", required: [name], properties: { [name]: { type: "integer" } } },
  });
  const post = {
    requestBody: {
      required: true,
      content: { "application/json": object("a"), "application/x-www-form-urlencoded": object("b") },
    },
    responses: {
      204: { description: "" },
      default: { description: "", content: { "application/json": object("code") } },
    },
  };
  const document = { openapi: "3.1.0", info: { title: "t", version: "1" }, paths: { "/a": { post } } };
  const file = join(project({ "openapi.json": JSON.stringify(document) }), "openapi.json");
  const mediaTypes = new Set<unknown>();
  const run = async (status: number, body: object) => {
    const fetch = (request: Request) => (
      mediaTypes.add(request.headers.get("content-type")),
      Response.json(body, { status })
    );
    return checksOf(await reportOf(file, { fetch, writes: true }));
  };
  expect(await run(409, { code: 1 })).toEqual([]);
  expect(await run(409, { code: "1" })).toEqual(["body"]);
  expect(await run(500, { code: 1 })).toEqual(["server-error"]);
  expect([...mediaTypes]).toEqual(expect.arrayContaining(Object.keys(post.requestBody.content)));
});

test("follows a next link only under the given URL, and finds one that goes in a circle", async () => {
  const result = { items: z.array(z.int()), next: z.string().optional() };
  const design = apiOf({ list: method({ result, paginate: { link: "next", items: "items" }, http: "GET /list" }) });
  const run = async (next: string) => {
    const urls = new Set<string>();
    const fetch = ({ url }: Request) => (urls.add(url), Response.json({ items: [1], next }));
    const report = await reportOf(design, { url: "http://localhost/api", fetch });
    return [urls.size, checksOf(report), report.routes[0]!.notes];
  };
  expect(await run("?page=2")).toEqual([2, ["paging"], []]);
  expect(await run("http://other.invalid/api/list")).toEqual([1, [], [expect.stringContaining("other.invalid")]]);
  expect(await run("/admin")).toEqual([1, [], [expect.stringContaining("would leave http://localhost/api")]]);
});

test("checks the first lines of JSON Lines", async () => {
  const mediaType = "application/jsonl";
  const design = apiOf({
    feed: method({ streamingResult: { n: z.int() }, http: { route: "GET /feed", stream: "jsonl" } }),
  });
  const run = async (text: string) =>
    checksOf(await reportOf(design, { fetch: () => new Response(text, { headers: { "content-type": mediaType } }) }));
  expect(await run('{"n":1}\n{"n":2}\n')).toEqual([]);
  expect(await run('{"n":1}\n{"n":"2"}\n')).toEqual(["stream"]);
});

const documentOf = (paths: object, more = {}) => {
  const document = { openapi: "3.1.0", info: { title: "t", version: "1" }, paths, ...more };
  return join(project({ "openapi.json": JSON.stringify(document) }), "openapi.json");
};
const noContent = { responses: { 204: { description: "" } } };

test("no path of a document leaves the given URL, also where that ends in the document's base path", async () => {
  const paths = { "/a": { get: noContent }, "/%2e%2e/admin": { get: noContent } };
  const seen = new Set<unknown>();
  const { url } = await listen((req, res) => res.writeHead(204).end(void seen.add(req.url)));
  await reportOf(documentOf(paths, { servers: [{ url: "/v2" }] }), { url: `${url}/v2` });
  expect([...seen]).toEqual(["/v2/a"]);
});

test("a GET does not stand for another method without writes", async () => {
  const schema = { type: "string", enum: ["DELETE"] };
  const taking = (parameter: object) => ({ get: { ...noContent, parameters: [{ schema, ...parameter }] } });
  const file = documentOf({
    "/a": taking({ in: "header", name: "X-HTTP-Method-Override" }),
    "/b": taking({ in: "query", name: "_method", required: true }),
  });
  const seen = new Set<string>();
  const { url } = await listen((req, res) =>
    res.writeHead(204).end(void seen.add(`${req.url}${req.headers["x-http-method-override"] ?? ""}`)),
  );
  const { routes } = await reportOf(file, { url });
  expect([...seen]).toEqual(["/a", "/b"]);
  expect(routes[1]!.notes.join()).toContain("_method may make it write");
});

test("hides a credential however a server spells it", async () => {
  const design = apiOf({ get: method({ http: "GET /a" }) }, { security: [bearer("jwt"), basic("login")] });
  const token = "s3cr3t/&'?>>>x";
  const echoes = [
    token,
    btoa(`Bearer ${token}`),
    Buffer.from(token).toString("base64url"),
    encodeURIComponent(token).toLowerCase(),
    encodeURIComponent(encodeURIComponent(token)),
    token.replace("&", "\\u0026"),
    token.replace("&'", "&amp;&#x27;"),
    "the-key-as-a-name",
  ];
  const { url } = await listen((_, res) => res.writeHead(500).end(echoes.join("|")));
  const { routes } = await reportOf(design, { url, credentials: { jwt: `${token} `, login: "the-key-as-a-name:X" } });
  expect(routes[0]!.findings[0]!.received).toMatch(/^500 \*{3}\|QmVhcmVyI\w\*{3}(\|\*{3}){6}$/);
});

test("a run that made no request does not pass", async () => {
  const fetch = () => new Response(null, { status: 401 });
  const show = method({ payload: { id: z.string() }, http: "GET /a/{id}" });
  const unsent = await reportOf(apiOf({ show }), { fetch, params: { id: ".." } });
  expect(unsent.stopped).toMatch(/no request could be made.*payload\.id/);
});

test("says where a stream had no message to check", async () => {
  const design = apiOf({ feed: method({ streamingResult: z.int(), http: { route: "GET /feed", stream: "jsonl" } }) });
  const fetch = () => new Response("", { headers: { "content-type": "application/jsonl" } });
  expect((await reportOf(design, { fetch })).routes[0]!.notes).toEqual(["no message came, so none was checked"]);
});

test("a server that repeats the random idempotency key gives the same report twice", async () => {
  let count = 0;
  const fetch = ({ headers }: Request) => Response.json(`${headers.get("idempotency-key")} ${count++}`);
  const design = apiOf({ add: method({ result: z.string(), idempotencyKey: "optional", http: "POST /a" }) });
  const run = () => ((count = 0), reportOf(design, { fetch, writes: true }));
  const report = await run();
  expect(checksOf(report)).toEqual(["replay"]);
  expect(await run()).toEqual(report);
});
