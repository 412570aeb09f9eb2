import { api, apiKey, error, method, service } from "goats/dsl";
import { checkPreconditions, cors, endpointRateLimit, jsonp, rateLimit } from "goats/http";
import { createLogger } from "goats/log";
import { RateLimiterMemory, RateLimiterUnion } from "rate-limiter-flexible";
import { describe, expect, test } from "vitest";
import * as z from "zod";
import { diffDocuments } from "../../codegen/diff/diff.js";
import { generate } from "../../codegen/index.js";
import { documentOf, roundTrip } from "../codegen/import/round-trip.js";
import { build } from "../support/build.js";
import { compile } from "../support/compile.js";

const type = "https://example.com/problems/sold-out";
const filters = {
  limit: z.int().optional(),
  ids: z.array(z.int()).optional(),
  range: z.object({ from: z.int().optional() }).optional(),
  labels: z.record(z.string(), z.string()).optional(),
};
const dates = { since: "2027-01-01", sunset: "2027-07-01T12:00:00+02:00", use: "find" };

const shop = (methods: object, http: object = { errorFormat: "problem", strictQuery: true }) =>
  api("shop", { http, services: [service("stock", { methods: methods as never })] });

const design = shop({
  find: method({ payload: filters, result: z.string(), http: "GET /find" }),
  secret: method({ security: [apiKey("key", { query: "key" })], http: "GET /secret" }),
  old: method({ payload: { count: z.int() }, result: z.int(), deprecated: dates, http: "GET /old" }),
  buy: method({ errors: [error("sold_out", { status: 409, type, title: "Sold out" })], http: "POST /buy" }),
  save: method({
    payload: { etag: z.string().optional(), required: z.boolean().optional() },
    http: { route: ["PUT /save", "GET /save"], query: ["etag", "required"] },
  }),
});
const gen = await build(design);

const makeServer = () =>
  gen.createServer({
    auth: { key: () => ({}) },
    services: {
      stock: {
        find: () => "found",
        secret: () => undefined,
        old: () => 1,
        buy() {
          throw new gen.exports.SoldOutError("none is left");
        },
        save: ({ etag, required }, ctx) => checkPreconditions(ctx, { etag, required }),
      },
    },
    log: createLogger({ output: { write: () => true } }),
  });
const server = makeServer().use(cors(), jsonp());

const changes = async (before: unknown, after: unknown) =>
  diffDocuments(documentOf(await generate(before)), documentOf(await generate(after))).map(
    ({ level, message }) => `${level}: ${message}`,
  );
const mistakes = async (value: unknown) => (await generate(value)).diagnostics.map(({ message }) => message).join("\n");

test("the generated code compiles", async () => expect(await compile(gen.dir)).toEqual([]));

test("importing the document gives the design back", async () => {
  expect(documentOf((await roundTrip(documentOf(gen))).generated).root.value).toEqual(gen.openapi);
});

describe("conditional writes", () => {
  test.each([
    ["etag=v7", { "if-match": '"v6", "v7"' }, 204, ""],
    ['etag="a,b"', { "if-match": '"a,b"' }, 204, ""],
    ["etag=v7", { "if-match": '"v6"' }, 412, "has changed"],
    ["etag=v7", { "if-match": "" }, 412, "double quotes"],
    ["etag=v7", { "if-match": "v7" }, 412, "double quotes"],
    ["etag=v7", { "if-match": 'W/"v7"' }, 412, "weak"],
    ['etag=W/"v7"', { "if-match": 'W/"v7"' }, 412, "weak"],
    ["etag=v7", { "if-match": "*" }, 204, ""],
    ["", { "if-match": "*" }, 412, "does not exist"],
    ["required=true", { "if-none-match": "*" }, 204, ""],
    ["etag=v7", { "if-none-match": "*" }, 412, "exists already"],
    ["etag=v7", { "if-none-match": 'W/"v7"' }, 412, "If-None-Match"],
    ["etag=v7", {}, 204, ""],
    ["etag=v7&required=true", {}, 428, "If-Match"],
    ["etag=v7&required=true", { "if-none-match": '"other"' }, 428, "If-Match"],
    ["etag=a b", {}, 500, ""],
  ])("%s with %j is %i", async (query, headers, status, text) => {
    const response = await server.fetch(`/save?${query}`, { method: "PUT", headers });
    expect([response.status, await response.text()]).toEqual([status, expect.stringContaining(text)]);
  });

  test("a read with If-None-Match goes on", async () => {
    expect((await server.fetch("/save?etag=v7", { headers: { "if-none-match": '"v7"' } })).status).toBe(204);
  });

  test("pages of other origins may send the conditions", async () => {
    const headers = { origin: "https://app.example.com", "access-control-request-method": "PUT" };
    const response = await server.fetch("/save", { method: "OPTIONS", headers });
    expect(response.headers.get("access-control-allow-headers")).toContain("if-match, if-none-match");
  });
});

describe("deprecation", () => {
  test.each([
    ["/old?count=1", 200],
    ["/old", 400],
  ])("%s has the headers, which pages may read", async (path, status) => {
    const response = await server.fetch(path);
    expect(response.status).toBe(status);
    expect(Object.fromEntries(response.headers)).toMatchObject({
      deprecation: "@1798761600",
      sunset: "Thu, 01 Jul 2027 10:00:00 GMT",
      "access-control-expose-headers": expect.stringContaining("deprecation, sunset"),
    });
  });

  test("other methods have none", async () => expect((await server.fetch("/find")).headers.has("sunset")).toBe(false));

  test("the document and the client say it", () => {
    expect(gen.openapi.paths["/old"].get).toMatchObject({ deprecated: true, "x-goats-deprecation": dates });
    expect(gen.files.find(({ path }) => path === "services/stock/client.ts")!.contents).toContain(
      `@deprecated Since 2027-01-01. It may stop working on ${dates.sunset}. Use find instead.`,
    );
  });

  const ending = (sunset?: string) =>
    shop({ stay: method({ http: "GET /" }), old: method({ deprecated: { sunset }, http: "GET /old" }) });
  const gone = shop({ stay: method({ http: "GET /" }) });

  test.each([
    [ending("2020-01-01"), gone, "risky: operation removed after its sunset, 2020-01-01"],
    [ending("2999-01-01"), gone, "breaking: operation removed before its sunset, 2999-01-01"],
    [ending(), gone, "breaking: operation removed"],
    [ending("2999-01-01"), ending("2998-01-01"), "risky: sunset changed from 2999-01-01 to 2998-01-01"],
    [ending(), ending("2999-01-01"), "safe: sunset changed from none to 2999-01-01"],
    [ending(), ending("2020-01-01"), "risky: sunset changed from none to 2020-01-01"],
  ])("diff %#", async (before, after, line) => expect(await changes(before, after)).toEqual([line]));

  test.each([
    [{ sunset: "2027-02-30" }, "2027-02-30"],
    [{ since: "next year" }, "next year"],
    [{ since: "2027-02-01", sunset: "2027-01-01" }, "the earlier sunset"],
  ])("%j is a design error", async (deprecated, text) => {
    expect(await mistakes(shop({ old: method({ deprecated, http: "GET /" }) }))).toContain(text);
  });
});

describe("problem types", () => {
  test("the server, the document and the client agree", async () => {
    const body = await (await server.fetch("/buy", { method: "POST" })).json();
    expect(body).toMatchObject({ type, title: "Sold out", status: 409, detail: "none is left" });
    expect(gen.openapi.components.schemas.SoldOutError.allOf[1].properties.type.const).toBe(type);
    const client = gen.createClient({ url: "http://shop.test", fetch: server.fetch });
    await expect(client.stock.buy()).rejects.toBeInstanceOf(gen.exports.SoldOutError);
  });

  const failing = (options: object, http?: object) =>
    shop({ buy: method({ errors: [error("sold_out", options)], http: "POST /" }) }, http);

  test("another type is breaking", async () => {
    expect(await changes(failing({ type }), failing({ type: "/x" }))).toEqual([
      `breaking: type changed from ${type} to /x`,
    ]);
  });

  test("they are refused where they would not be sent", async () => {
    expect(await mistakes(failing({ type }, {}))).toContain("the standard error format");
    expect(await mistakes(failing({ title: "x", body: null }))).toContain("with body");
  });
});

describe("rate-limit headers", () => {
  const limiter = (points: number, duration: number) =>
    new RateLimiterMemory({ points, duration, keyPrefix: `p${points}` });
  const quota = async (limited: typeof server) => {
    const { status, headers } = await limited.fetch("/find");
    return [status, headers.get("ratelimit-policy"), headers.get("ratelimit")?.replace(/t=\d+/g, "t=N")];
  };

  test("count down to the 429", async () => {
    const limited = makeServer().use(rateLimit({ limiter: limiter(2, 600) }));
    for (const [status, left] of [
      [200, 1],
      [200, 0],
      [429, 0],
    ]) {
      expect(await quota(limited)).toEqual([status, '"2-in-600s";q=2;w=600', `"2-in-600s";r=${left};t=N`]);
    }
  });

  test("list every limit", async () => {
    const union = new RateLimiterUnion(limiter(5, 60), limiter(9, 0));
    const limited = makeServer().use(rateLimit({ limiter: union }), rateLimit({ limiter: limiter(3, 10) }));
    expect(await quota(limited)).toEqual([
      200,
      '"5-in-60s";q=5;w=60, "9";q=9, "3-in-10s";q=3;w=10',
      '"5-in-60s";r=4;t=N, "9";r=8, "3-in-10s";r=2;t=N',
    ]);
  });

  test("come with the 429 of endpointRateLimit", async () => {
    const limited = makeServer().useEndpoint(endpointRateLimit({ limiter: limiter(0, 60) }));
    expect(await quota(limited)).toEqual([429, '"0-in-60s";q=0;w=60', '"0-in-60s";r=0;t=N']);
  });

  test("are absent for a limiter that hides its quota", async () => {
    const limited = makeServer().use(rateLimit({ limiter: { consume: async () => ({}) } }));
    expect(await quota(limited)).toEqual([200, null, undefined]);
  });
});

describe("strict queries", () => {
  test.each(["/find?limit=1&ids[]=1&range[from]=1&labels[any]=x", "/find?callback=show", "/secret?key=k"])(
    "%s passes",
    async (path) => {
      const response = await server.fetch(path);
      expect([response.ok, await response.text()]).toEqual([true, expect.not.stringContaining("unknown")]);
    },
  );

  test.each([
    ["/find?limt=1", "query.limt is not a known key (did you mean limit?)"],
    ["/find?idz[]=1", "(did you mean ids?)"],
    ["/find?range[form]=1", "query.range.form is not a known key (did you mean from?)"],
    ["/find?limit=1&limit.op=lt", "is not a known key"],
    ["/secret?key=k&debug", "query.debug is not a known key"],
  ])("%s is refused", async (path, text) => {
    const body = await (await server.fetch(path)).json();
    expect(body).toMatchObject({ status: 400, name: "unknown_field", detail: expect.stringContaining(text) });
  });

  test("a stranger learns no names", async () => expect((await server.fetch("/secret?kez=1")).status).toBe(401));

  test("the issues are bounded", async () => {
    const query = Array.from({ length: 100 }, (_, index) => `k${index}=1`).join("&");
    expect((await (await server.fetch(`/find?${query}`)).json()).issues).toHaveLength(20);
  });

  test("diff knows what they refuse", async () => {
    const finding = (payload: object, strictQuery: boolean) =>
      shop({ find: method({ payload: payload as never, http: "GET /" }) }, { strictQuery });
    expect(await changes(finding(filters, false), finding(filters, true))).toEqual([
      "breaking: now refuse unknown keys",
    ]);
    expect(await changes(finding({ ...filters, q: z.string().optional() }, true), finding(filters, true))).toEqual([
      "breaking: parameter removed, and a strict query refuses it",
    ]);
  });
});
