import { api, method, service } from "goats/dsl";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import * as z from "zod";
import { generate } from "../../codegen/index.js";
import { build } from "../support/build.js";
import types from "./designs/types.js";
import design, { methods } from "./designs/values.js";
import { echoing, refusal, run } from "./running.js";

const built = await build(design);
const implementation = { ...echoing(...Object.keys(methods)), subset: () => ({ a: 1, b: new Date(0) }) };
const {
  client: { echo: client },
  send,
} = await run(built, { echo: implementation });

describe("in a path", () => {
  test.each(["a/b", "100%", "%2F", "é ?#", "0", "x".repeat(500), "a+b;c=d", "...", "\\"])(
    "%j arrives unchanged",
    async (value) => {
      expect(await client.path({ value })).toEqual({ value });
      expect(await client.rest({ value })).toEqual({ value });
      expect(await client.list({ values: [value, "a,b"] })).toEqual({ values: [value, "a,b"] });
    },
  );

  test.each(["", ".", ".."])("the client refuses %j", async (value) => {
    await expect(client.path({ value })).rejects.toMatchObject({ name: "ClientError", kind: "request" });
  });

  test("a wildcard takes slashes and nothing, but no dot segment", async () => {
    for (const value of ["", "a/b/", "a//b"]) expect(await client.rest({ value })).toEqual({ value });
    await expect(client.rest({ value: "a/../b" })).rejects.toMatchObject({ kind: "request" });
    expect((await send("GET /rest")).status).toBe(404);
  });

  test("a mixed segment splits at its first dot", async () => {
    expect(await client.file({ name: "data", ext: "tar.gz" })).toEqual({ name: "data", ext: "tar.gz" });
    expect((await send("GET /file/.json")).status).toBe(404);
  });

  test("a value that holds a mixed segment's text arrives, or is refused", async () => {
    const payload = { name: "v1.2", ext: "zip" };
    const outcome = await client.file(payload).catch((error: { kind: string }) => error.kind);
    expect([payload, "request"]).toContainEqual(outcome);
  });
});

describe("in the query", () => {
  test.each([
    ["tags=a", { tags: ["a"] }],
    ["tags=a,b", { tags: ["a,b"] }],
    ["tags[]=a&tags[]=b", { tags: ["a", "b"] }],
    ["on=false", { on: false }],
    ["on=", {}],
    ["q=a+b%2Bc", { q: "a b+c" }],
    ["q=", { q: "" }],
    ["counts[a]=1&counts%5Bb%5D=0", { counts: { a: 1, b: 0 } }],
    ["size[width]=2", { size: { width: 2, unit: "cm" } }],
  ])("?%s", async (query, value) => {
    expect((await send(`GET /search?${query}`)).json).toEqual(value);
    expect(await client.search(value)).toEqual(value);
  });

  test("empty lists and maps, and awkward keys, arrive", async () => {
    for (const value of [
      { tags: [], counts: {} },
      { tags: [""], counts: { "a&b=c": 1, "x]y[": 2, "": 3, é: 4 } },
    ]) {
      expect(await client.search(value)).toEqual(value);
    }
  });

  test("a map's bad value is named by its key", async () => {
    const { json } = await send("GET /search?counts[a]=x");
    expect(json.issues).toMatchObject([{ in: "query", path: ["counts", "a"], name: "invalid_field_type" }]);
  });
});

describe("whole payloads and results", () => {
  test.each([
    ["nullable", null],
    ["nullable", 0],
    ["boolean", false],
    ["string", ""],
    ["array", []],
    ["array", [new Date(1)]],
    ["record", { a: 2n ** 70n }],
    ["number", 0],
    ["number", -1.5e-7],
    ["words", ["a", "b,c"]],
    ["defaults", { n: 0, on: false, s: "", z: null }],
  ])("%s keeps %o", async (name, value) => {
    expect(await client[name](value)).toStrictEqual(value);
  });

  test("no body is not null", async () => {
    expect((await send("POST /nullable")).json.name).toBe("missing_payload");
  });

  test("defaults fill what the caller leaves out", async () => {
    expect(await client.defaults()).toEqual({ n: 5, on: true, s: "x", z: 1 });
  });

  test("a union whose first member is a subset of the second loses no field", async () => {
    expect(await client.subset()).toEqual({ a: 1, b: new Date(0) });
  });
});

test("a value with every kind of type comes back equal", async () => {
  const interceptors = { whole() {}, each() {} };
  const all = echoing("echo", "xml", "form", "msgpack", "text", "wrapped", "talk");
  const { client } = await run(await build(types), { all }, { interceptors, validateResults: true }, { interceptors });
  const value = {
    formats: { format0: "ada@example.com" },
    text: "abc",
    numbers: [0.5, 1.5, 2n, -4n],
    shapes: [
      { kind: "dot", radius: 2 },
      { kind: "box", corners: [1] },
      { kind: 7, more: [null] },
    ],
    byColor: { red: true, white: false },
    someColors: { red: null },
    byNumber: { 1: new Date(1), 2: null },
    others: { known: "1", other: 1n },
    either: ["a"],
    level: null,
    data: new Uint8Array([0, 255]),
    json: { a: [null, false] },
  };
  expect(await client.all.echo(value)).toEqual(value);
  const flat = { id: "007", count: 0, tags: ["a"], at: new Date(1) };
  for (const encoding of ["xml", "form", "msgpack"]) expect(await client.all[encoding](flat)).toEqual(flat);
});

describe("checks", () => {
  test.each([{ emoji: "😀" }, { price: 19.99 }, { anyCase: "ABC" }, { filter: "^\\p{L}+$" }])(
    "%j is valid",
    async (value) => {
      expect(await client.checked(value)).toEqual(value);
    },
  );

  test.each([
    [{ emoji: "ab" }, "invalid_length"],
    [{ price: 19.999 }, "invalid_range"],
    [{ title: "  " }, "invalid_length"],
    [{ filter: "(" }, "invalid_format"],
  ])("%j is refused", async (value, name) => {
    await expect(client.checked(value)).rejects.toEqual(refusal(name));
  });

  test("rewrites run before the checks that follow them", async () => {
    expect(await client.checked({ label: " Bug " })).toEqual({ label: "bug" });
  });

  test("a pattern with the flag g gives the same verdict twice", async () => {
    for (let round = 0; round < 3; round++) expect(await client.checked({ global: "aa" })).toEqual({ global: "aa" });
  });

  test("the document claims no stricter pattern than one with the flag i, and names the regex format", () => {
    const { properties } = built.openapi.paths["/checked"].post.requestBody.content["application/json"].schema;
    expect("ABC").toMatch(new RegExp(properties.anyCase.pattern ?? "", "u"));
    expect(properties.filter.format).toBe("regex");
  });

  test("a slow pattern is not run on a string that is too long", async () => {
    const { json } = await send("POST /checked", { slow: `${"a".repeat(200)}!` });
    expect(json.issues).toMatchObject([{ name: "invalid_length" }]);
  });

  test("a date with no time is the same string in any time zone", async () => {
    vi.stubEnv("TZ", "Pacific/Auckland");
    onTestFinished(() => void vi.unstubAllEnvs());
    expect(new Date("2030-01-01T00:00:00Z").getHours()).toBe(13);
    expect(await client.checked({ day: "2030-01-01" })).toEqual({ day: "2030-01-01" });
    expect(await client.search({ day: "2030-01-01" })).toEqual({ day: "2030-01-01" });
  });

  test("a PATCH body whose defaults would overwrite stored data gets a warning", async () => {
    const update = method({ payload: z.object({ color: z.string().default("red") }).partial(), http: "PATCH /" });
    const { diagnostics } = await generate(api("patch", { services: [service("s", { methods: { update } })] }));
    expect(diagnostics).toMatchObject([{ severity: "warning", code: "patch-fills-defaults" }]);
  });
});

describe("large and odd input", () => {
  test("the keys __proto__ and constructor change no prototype", async () => {
    const seen: Record<string, object>[] = [];
    const keep = (payload: Record<string, object>) => (seen.push(payload), payload);
    const own = await run(built, { echo: { ...implementation, open: keep, search: keep } });
    const odd = '{"__proto__":{"marked":1},"constructor":{"prototype":{"marked":1}}}';
    const body = `{"__proto__":{"marked":1},"loose":${odd},"map":${odd},"any":${odd}}`;
    expect((await own.send("POST /open", body)).status).toBe(200);
    expect((await own.send("GET /search?counts[__proto__]=1&counts[constructor]=2&__proto__[marked]=1")).status).toBe(
      200,
    );
    const answer = await own.client.echo.open(JSON.parse(body));

    expect(seen[1]).toMatchObject({ counts: { constructor: 2 } });
    for (const value of [{}, ...[...seen, answer].flatMap((each) => [each, ...Object.values(each)])]) {
      expect([Object.prototype, null]).toContain(Object.getPrototypeOf(value));
      expect("marked" in value).toBe(false);
    }
  });

  test("a megabyte of bad items gives 20 issues", async () => {
    const { status, json } = await send("POST /open", `{"items":[${"{},   ".repeat(170_000)}{}]}`);
    expect([status, json.issues.length]).toEqual([400, 20]);
  });

  test.each(["any", "map"])("20,000 levels inside %s are refused", async (field) => {
    const { status, json } = await send("POST /open", `{"${field}":{"a":${"[".repeat(20_000)}${"]".repeat(20_000)}}}`);
    expect([status, json.name]).toEqual([400, "decode_payload"]);
  });
});

test("a union's refusal names the problems of the only member of the value's kind", async () => {
  const pet = z.object({ name: z.string(), tags: z.union([z.string(), z.array(z.int())]) });
  const payload = {
    one: z.union([pet, z.string(), z.array(z.unknown())]),
    two: z.union([pet, z.object({ id: z.int() })]),
  };
  const methods = { add: method({ payload, http: "POST /" }) };
  const { send } = await run(await build(api("unions", { services: [service("unions", { methods })] })), {
    unions: { add() {} },
  });
  const { json } = await send("POST /", { one: { tags: [1, "2"] }, two: {} });
  expect(json.name).toBe("invalid_value");
  expect(json.issues.map(({ path, name }) => `${path.join(".")} ${name}`)).toEqual([
    "one invalid_value",
    "one.name missing_field",
    "one.tags invalid_value",
    "one.tags.1 invalid_field_type",
    "two invalid_value",
  ]);
});

test("a union's refusal names its members' formats, and a format may follow a trim", async () => {
  const payload = { mail: z.string().trim().check(z.email()).or(z.literal("")), site: z.url().or(z.int()) };
  const save = method({ payload, result: payload, http: "POST /" });
  const forms = await build(api("forms", { services: [service("forms", { methods: { save } })] }));
  const { send: post } = await run(forms, { forms: echoing("save") });
  expect((await post("POST /", { mail: " a@b.io ", site: 1 })).json).toEqual({ mail: "a@b.io", site: 1 });
  expect((await post("POST /", { mail: "a", site: "b" })).json.issues).toMatchObject([
    { message: `body.mail must be valid as one of its union's members (an email address or "")` },
    { message: "body.site must be valid as one of its union's members (a URL or an integer)" },
  ]);
});

test("with no tag, a payload is the first member that fits and a result the one that keeps most", async () => {
  const [a, b] = [z.int(), z.int()];
  const plain = z.union([z.object({ a }), z.object({ a, b })]);
  const loose = z.union([z.looseObject({ a }), z.object({ a, b, c: z.int().default(3) })]);
  const swap = method({ payload: { plain, loose }, result: { plain, loose }, http: "POST /" });
  const unions = await build(api("unions", { services: [service("unions", { methods: { swap } })] }));
  const value = { plain: { a: 1, b: 2 }, loose: { a: 1, b: 2 } };
  const read: unknown[] = [];
  const running = await run(unions, { unions: { swap: (payload: unknown) => (read.push(payload), value) } });
  expect(await running.client.unions.swap(value)).toEqual({ ...value, loose: { a: 1, b: 2, c: 3 } });
  expect(read).toEqual([{ ...value, plain: { a: 1 } }]);
});

describe("a record that is read with no copy", () => {
  test("reaches a union's next member as it came", async () => {
    const either = { first: 1, second: { x: 1 }, last: "text" };
    expect((await send("POST /records", { either })).json).toEqual({ either });
  });

  test("keeps its order, and holds only what its values' type keeps", async () => {
    const { text } = await send("POST /records", '{"either":{"b":1,"a":{},"c":2},"deep":{"a":{"b":{"x":1}}}}');
    expect(text).toBe('{"either":{"b":1,"a":{"n":1},"c":2},"deep":{"a":{"b":{"n":1}}}}');
  });

  test("leaves out __proto__", async () => {
    const seen: unknown[] = [];
    const record = (payload: object): object => (seen.push(Object.entries(payload)), payload);
    const other = await run(built, { echo: { ...implementation, record } });
    expect((await other.send("POST /record", '{"__proto__":"1","a":"2"}')).status).toBe(200);
    expect(seen).toEqual([[["a", 2n]]]);
  });
});
