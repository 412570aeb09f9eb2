import { runInNewContext } from "node:vm";
import { cors, etag, jsonp, liveness, rateLimit, readiness, requestId, requestLog, timeout } from "goats/http";
import { compression } from "goats/node";
import { RateLimiterMemory } from "rate-limiter-flexible";
import { describe, expect, test } from "vitest";
import { labServer, post } from "../../support/lab.js";

const using = (...middleware) => labServer().server.use(...middleware);
const headersOf = async (server, path, init) => Object.fromEntries((await server.fetch(path, init)).headers);

test("requestId can choose the id and its header", async () => {
  const headers = await headersOf(using(requestId({ header: "X-Trace", generate: () => "mine" })), "/nowhere");
  expect(headers["x-trace"]).toBe("mine");
});

test("requestLog writes a line with no query, and a stream's when it ends", async () => {
  const { server, log } = labServer();
  server
    .use(requestLog({ skip: ["/add/"] }))
    .mount("/flow", () => ({ status: 200, headers: {}, body: new Blob(["12345"]).stream() }));
  await server.fetch("/add/1/2");
  const headers = { "user-agent": "tests", referer: "http://localhost/page?key=secret" };
  await server.fetch("/notes/%C3%A9?key=secret", { headers, remoteAddress: "10.0.0.1" });
  expect(log.entries).toHaveLength(1);
  expect(log.entries[0].fields).toMatchObject({
    service: "notes",
    httpMethod: "GET",
    route: "/notes/{id}",
    status: 200,
    bytes: Buffer.byteLength('{"id":"é","title":"Title"}'),
    address: "10.0.0.1",
    userAgent: "tests",
    referer: "http://localhost/page",
  });
  expect(JSON.stringify(log.entries)).not.toContain("secret");
  const flow = await server.fetch("/flow");
  expect(log.entries).toHaveLength(1);
  await flow.text();
  expect(log.entries[1].fields.bytes).toBe(5);
});

test("after a timeout the method does not run", async () => {
  let calls = 0;
  let resumed;
  const { server } = labServer({ act: () => ++calls });
  server.use(timeout(1), (next) => (request, ctx) => {
    resumed = new Promise((resolve) => ctx.signal.addEventListener("abort", resolve)).then(() => next(request, ctx));
    return resumed;
  });
  expect((await server.fetch("/act")).status).toBe(504);
  await resumed;
  expect(calls).toBe(0);
});

describe("cors", () => {
  const origin = "https://app.example.com";
  const server = using(cors({ origins: [origin], credentials: true }));

  test("answers a preflight from the routes", async () => {
    const headers = await headersOf(server, "/notes", {
      method: "OPTIONS",
      headers: { origin, "access-control-request-method": "POST" },
    });
    expect(headers).toMatchObject({
      "access-control-allow-origin": origin,
      "access-control-allow-credentials": "true",
      "access-control-allow-methods": "POST, OPTIONS",
      "access-control-allow-headers": expect.stringContaining("x-key"),
      vary: "Origin",
    });
  });

  test("exposes our headers and the designed ones, on errors too", async () => {
    const exposed = async (path, init) => (await headersOf(server, path, init))["access-control-expose-headers"];
    expect(await exposed("/login", post("", { origin }))).toMatch(/goa-view.*x-note/);
    expect(await exposed("/nowhere", { headers: { origin } })).toContain("goa-error");
  });

  test("gives another origin nothing, and refuses credentials for all", async () => {
    const headers = await headersOf(server, "/add/1/2", { headers: { origin: "https://other.example.com" } });
    expect(headers).toEqual({ "content-type": "application/json", vary: "Origin" });
    expect(() => cors({ credentials: true })).toThrow("needs origins");
  });
});

describe("rateLimit", () => {
  test("answers 429 for an address, or an IPv6 network, that has used its points", async () => {
    const server = using(rateLimit({ limiter: new RateLimiterMemory({ points: 1, duration: 600 }) }));
    const statuses = [];
    for (const remoteAddress of [
      "10.0.0.1",
      "10.0.0.2",
      "10.0.0.1",
      "2001:db8::1",
      "2001:db8:0:0:5::2",
      "2001:db8:1::1",
    ]) {
      statuses.push((await server.fetch("/add/1/2", { remoteAddress })).status);
    }
    expect(statuses).toEqual([200, 200, 429, 200, 429, 200]);
    const headers = await headersOf(server, "/add/1/2", { remoteAddress: "10.0.0.1" });
    expect([headers["goa-error"], Number(headers["retry-after"]) > 400]).toEqual(["too_many_requests", true]);
  });

  test.each([
    ["allow", 200],
    ["refuse", 503],
  ])("with its store down, %s gives %i", async (whenUnavailable, status) => {
    const limiter = { consume: () => Promise.reject(new Error("down")) };
    expect((await using(rateLimit({ limiter, whenUnavailable })).fetch("/add/1/2")).status).toBe(status);
  });
});

describe("jsonp", () => {
  async function run(server, path) {
    const response = await server.fetch(path);
    expect([response.status, response.headers.get("content-type")]).toEqual([200, "text/javascript; charset=utf-8"]);
    return JSON.parse(runInNewContext(await response.text(), { app: { take: JSON.stringify } }));
  }

  test("passes the value unchanged", async () => {
    const value = JSON.parse('{"text":"</script>\\u2028é","__proto__":{"a":1}}');
    const { server } = labServer({ act: () => value });
    expect(JSON.stringify(await run(server.use(jsonp()), "/act?callback=app.take"))).toBe(JSON.stringify(value));
  });

  test("puts the real status in the envelope", async () => {
    const wrapped = await run(using(jsonp({ envelope: true })), "/notes/none?jsonp=app.take");
    expect(wrapped).toMatchObject({ meta: { status: 404 }, data: { name: "missing" } });
  });

  test("refuses a name that is code, and wraps neither a POST nor what a cookie unlocked", async () => {
    const server = using(jsonp());
    expect((await server.fetch("/add/1/2?callback=alert(1);a")).status).toBe(400);
    expect((await server.fetch("/notes?callback=a", post({ title: "a" }))).status).toBe(201);
    expect(await (await server.fetch("/me?callback=a", { headers: { cookie: "session=1" } })).text()).toBe('"mine"');
  });
});

test("etag answers 304 only for the same body", async () => {
  const server = using(etag());
  const init = { headers: { "if-none-match": `"other", ${(await headersOf(server, "/add/1/2")).etag}` } };
  const same = await server.fetch("/add/2/1", init);
  expect([same.status, await same.text(), (await server.fetch("/add/2/2", init)).status]).toEqual([304, "", 200]);
});

test("readiness names each check that fails, and keeps the reason for the log", async () => {
  const { server, log } = labServer();
  const checks = {
    good: () => 1,
    no: () => false,
    broken: () => Promise.reject(new Error("secret")),
    slow: () => new Promise(() => {}),
  };
  server
    .mount("/livez", liveness())
    .mount("/ready", readiness())
    .mount("/unready", readiness(checks, { timeoutMs: 1 }));
  expect([(await server.fetch("/livez")).status, (await server.fetch("/ready")).status]).toEqual([200, 200]);
  const response = await server.fetch("/unready");
  expect([response.status, (await response.json()).checks]).toEqual([
    503,
    { good: true, no: false, broken: false, slow: false },
  ]);
  expect(log.entries[0].fields.error.message).toBe("secret");
});

test.each([
  [() => cors({ origin: "https://app.example.com" }), 'cors has no option "origin". It has: origins,'],
  [() => cors({ origins: "https://app.example.com" }), "or a list"],
  [() => rateLimit({}), "rateLimit needs a limiter"],
  [
    () => rateLimit({ limiter: new RateLimiterMemory({ points: 1, duration: 1 }), whenUnavailable: "deny" }),
    '"refuse"',
  ],
  [() => requestId({ name: "x" }), 'requestId has no option "name"'],
  [() => readiness({}, { timeout: 1 }), "It has: timeoutMs"],
  [() => using(requestLog), "requestLog got a function for its options. Is a () missing?"],
])("a mistake in options is refused at once: %s", (make, message) => {
  expect(make).toThrow(message);
});

test("a 304 varies by what its 200 did", async () => {
  const server = using(cors({ origins: ["http://localhost"] }), compression({ minBytes: 1 }), etag());
  const first = await headersOf(server, "/add/1/2");
  const again = await server.fetch("/add/1/2", { headers: { "if-none-match": first.etag } });
  expect([again.status, again.headers.get("vary"), first.vary]).toEqual([304, first.vary, "Accept-Encoding, Origin"]);
});
