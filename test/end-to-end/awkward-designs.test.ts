import { createRequire } from "node:module";
import { api, error, method, service } from "goats/dsl";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import * as z from "zod";
import { generate } from "../../codegen/index.js";
import { build, writeFiles } from "../support/build.js";
import { compile } from "../support/compile.js";
import names, { enumValues, fieldNames, methodNames, serviceNames, typeNames } from "./designs/names.js";
import recursion, { types } from "./designs/recursion.js";
import texts, { fallback, firstLine, text } from "./designs/texts.js";
import { echo, echoing, refusal, run } from "./running.js";

const built = { names: await build(names), texts: await build(texts), recursion: await build(recursion) };
const pass = (_call: unknown, next: () => unknown) => next();

const usage = `
import { createClient, type WordsService } from "./gen/client.js";
declare const client: ReturnType<typeof createClient>;
await client.fields.body({});
await client.fields.query({ class: "a", "2fa": "b", constructor: "c" });
// @ts-expect-error: it is a string
await client.fields.body({ constructor: 1 });
export const { n } = await client.words.new({ n: 1 });
export const words: Pick<WordsService, "new" | "delete" | "constructor"> = {
  new: (payload) => payload,
  delete: (payload) => payload,
  constructor: (payload) => payload,
};
`;

test("they all compile, and so does code that uses them", async () => {
  await writeFiles(built.names.project, [{ path: "usage.ts", contents: usage }]);
  expect(await compile(Object.values(built).map(({ project }) => project))).toEqual([]);
});

test("a second copy of Zod gives the same output", async () => {
  const second: typeof z = createRequire(import.meta.url)("zod");
  expect(second.ZodString).not.toBe(z.ZodString);
  const output = (zod: typeof z) => {
    const Tag = zod.string().trim().max(9).describe("A tag").meta({ id: "Tag" });
    const payload = { tags: zod.array(Tag).default([]), at: zod.date().optional(), by: zod.email() };
    const add = method({ payload, result: zod.object(payload).meta({ id: "Post" }), http: "POST /" });
    return generate(api("posts", { services: [service("posts", { methods: { add } })] }));
  };
  const { files } = await output(second);
  expect(files.find(({ path }) => path === "types.ts")?.contents).toContain("export type Tag");
  expect(files).toEqual((await output(z)).files);
});

describe("names", async () => {
  const { client, send } = await run(
    built.names,
    {
      shadows: { ...echoing("echo", "watch", "put", "upload"), view: () => ({ view: "a-b", value: {} }) },
      fields: {
        ...echoing("body", "query", "required", "choose"),
        placed: ({ valueOf: [valueOf], toString }: { valueOf: number[]; toString: string }) =>
          valueOf ? { view: "constructor", value: { valueOf } } : { view: "default", value: { toString } },
      },
      words: Object.fromEntries(methodNames.map((name, index) => [name, ({ n }: { n: number }) => ({ n: n + index })])),
      ...Object.fromEntries(serviceNames.map((name, index) => [name, { get: () => ({ n: index }) }])),
    },
    { auth: { constructor: () => ({ principal: { since: new Date(), who: {} } }) }, interceptors: { new: pass } },
    { credentials: { constructor: "secret" }, interceptors: { new: pass } },
  );

  test.each(methodNames)("a method %s", async (name) => {
    expect(await client.words[name]({ n: 100 })).toEqual({ n: 100 + methodNames.indexOf(name) });
  });

  test.each(serviceNames)("a service %s", async (name) => {
    expect(await client[name].get({ n: 0 })).toEqual({ n: serviceNames.indexOf(name) });
  });

  test("a client with a service `then` can be awaited", async () => {
    expect(await Promise.resolve(client)).toBe(client);
  });

  test.each(["body", "query", "required"])("fields, by the method %s", async (name) => {
    const payload = Object.fromEntries(fieldNames.map((field) => [field, `is ${field}`]));
    expect({ ...(await client.fields[name](payload)) }).toEqual(payload);
  });

  test("a view, a cookie and parameters named as Object's members", async () => {
    const payload = { toString: "a" };
    expect(await client.fields.placed(payload)).toEqual({ view: "constructor", value: { valueOf: 1 } });
    expect((await client.fields.placed({ ...payload, valueOf: [] })).value).toEqual(payload);
  });

  test("an absent optional `constructor` or `toString` is absent", async () => {
    expect(Object.keys(await client.fields.body({}))).toEqual([]);
    expect(Object.keys(await client.fields.query({}))).toEqual([]);
    expect((await send("POST /fields", {})).text).toBe("{}");
  });

  test("types named as globals hide none", async () => {
    const rich = {
      at: new Date(5),
      big: 7n,
      data: new Uint8Array([1]),
      word: "é",
      strict: {},
      map: { a: [new Date(6)] },
    };
    const all = (value: object) => Object.fromEntries(typeNames.map((name) => [name, value]));
    expect(await client.shadows.echo({ ...all({}), Date: rich })).toEqual({
      ...all({ at: new Date(0) }),
      Date: rich,
      Error: { at: new Date(0), big: 1n },
    });
    expect(await client.shadows.view()).toEqual({ view: "a-b", value: { at: new Date(0) } });
  });

  test.each(enumValues)("the enum value %j keeps its spelling", async (value) => {
    expect(await client.fields.choose({ body: value, query: value })).toEqual({ body: value, query: value });
    const { json } = await send(`POST /choices?query=${encodeURIComponent(value)}`, { body: value });
    expect(json).toEqual({ body: value, query: value });
  });
});

describe("names that cannot both be had", () => {
  const holding = (name: string, result: z.ZodType = z.int()) =>
    service(name, { methods: { get: method({ result, http: `GET /${name}` }) } });
  const typed = (id: string, shape = {}) => z.object(shape).meta({ id });

  test.each([
    ["services Files and files", () => [holding("Files"), holding("files")]],
    ["services userId and userID", () => [holding("userId"), holding("userID")]],
    ["types userId and user_id", () => [holding("a", typed("userId")), holding("b", typed("user_id"))]],
    ["two schemas with one id", () => [holding("a", typed("Twin")), holding("b", typed("Twin", { a: z.int() }))]],
    ["a type StorageService", () => [holding("storage", typed("StorageService"))]],
  ])("%s: an error that names both places", async (_, services) => {
    const { files, diagnostics } = await generate(api("clash", { services: services() }));
    expect(files).toEqual([]);
    expect(diagnostics[0]).toMatchObject({ code: "name-clash", place: expect.anything(), other: expect.anything() });
  });

  test("types userId and UserID stay two", async () => {
    const services = [holding("a", typed("userId")), holding("b", typed("UserID", { a: z.int() }))];
    const { files, openapi } = await build(api("two", { services }));
    expect(files.find(({ path }) => path === "types.ts")?.contents).toMatch(
      /UserID\b[^]*UserId\b|UserId\b[^]*UserID\b/,
    );
    expect(Object.keys(openapi.components.schemas)).toEqual(expect.arrayContaining(["userId", "UserID"]));
  });

  test("an error class `Object`, which CommonJS cannot have, is a design error", async () => {
    const design = api("object", { errors: [error("odd", { className: "Object" })], services: [holding("a")] });
    expect((await generate(design)).diagnostics).toMatchObject([{ code: "invalid-option" }]);
  });

  test("a method `then` is a design error", async () => {
    const services = [service("s", { methods: { then: method({ http: "GET /" }) } })];
    expect((await generate(api("thenable", { services }))).diagnostics).toMatchObject([{ code: "reserved-name" }]);
  });
});

describe("texts", async () => {
  const { files, openapi } = built.texts;
  const contents = (path: string) => files.find((file) => file.path === path)!.contents;
  const options = { auth: { token: () => undefined }, interceptors: { trace: pass } };
  const { client } = await run(built.texts, { notes: { echo, old() {} } }, options);

  test("are the same in comments, but for what would end or steer one", () => {
    for (const path of ["types.ts", "errors.ts", "services/notes/service.ts", "services/notes/client.ts"]) {
      expect(contents(path)).toContain(firstLine.replace("*/", "*\\/").replace("@ts", "\\@ts"));
    }
  });

  test("are the same in both documents", () => {
    expect(openapi.info.description).toBe(text);
    expect(openapi.paths["/notes"].post).toMatchObject({ summary: firstLine, description: text });
    expect(openapi.components.schemas.Note.properties.text).toMatchObject({ description: text, default: fallback });
    expect(parse(contents("openapi.yaml"))).toEqual(openapi);
  });

  test("are the same in help", async () => {
    let help = "";
    const stdout = { write: (chunk: string) => (help += chunk) };
    expect(await built.texts.runCli(["notes", "echo", "--help"], { stdout })).toBe(0);
    expect(help.replace(/\s+/g, " ")).toContain(firstLine);
  });

  test("are the same in defaults, patterns and messages", async () => {
    const note = { path: "a/b/c", slash: "//", opening: `${text}!` };
    expect(await client.notes.echo(note)).toEqual({ ...note, text: fallback });
    await expect(client.notes.echo({ path: "a\\/b/c" })).rejects.toEqual(refusal("invalid_pattern"));
    await expect(client.notes.echo({ short: "ab" })).rejects.toMatchObject({ message: text });
    expect(new built.texts.exports.GoneError().message).toBe(text);
  });
});

describe("recursion", async () => {
  const { client, send } = await run(built.recursion, { echo: echoing(...Object.keys(types)), idle: {} });
  const nested = (levels: number, innermost: object, around: (inner: object) => object) =>
    Array.from({ length: levels }).reduce<object>(around, innermost);

  test.each([
    ["author", { name: "A", books: [{ printed: new Date(1), author: { name: "B", books: [] } }] }],
    ["term", [1, { a: [2, { b: 3 }] }]],
    ["tree", { child: { child: null } }],
    ["pair", [1, [2, null]]],
    ["both", { a: 1 }],
    ["neither", {}],
  ])("%s comes back equal", async (name, value) => {
    expect(await client.echo[name](value)).toEqual(value);
  });

  // Trying both members at each level would take 2^40 steps, and the test would never end.
  test("an untagged union 40 levels deep is read, written and refused without trying every path", async () => {
    const right = new Date(1);
    const chain = nested(40, { right }, (next) => ({ next, right }));
    expect(await client.echo.chain(chain)).toEqual(chain);
    expect(
      (
        await send(
          "POST /chain",
          nested(40, {}, (next) => ({ next, right })),
        )
      ).status,
    ).toBe(400);
  });

  test("20,000 levels are refused", async () => {
    const { status, json } = await send("POST /tree", `${'{"child":'.repeat(20_000)}null${"}".repeat(20_000)}`);
    expect([status, json.name]).toEqual([400, "decode_payload"]);
  });
});
