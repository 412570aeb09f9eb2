// At these sizes a walk that follows every path through the types never ends, so ending is most of each test.
import { api, method, service } from "goats/dsl";
import { describe, expect, test } from "vitest";
import * as z from "zod";
import { diffDocuments } from "../../codegen/diff/diff.js";
import { openDocument } from "../../codegen/document/document.js";
import { resolve } from "../../codegen/resolve/resolve.js";
import { isSameType } from "../../codegen/resolve/types/same-type.js";
import { mockOf } from "../cli/mock/mock-of.js";
import { exampleIn, runIn } from "../command/run.js";
import { build, generateInto } from "../support/build.js";
import { compile } from "../support/compile.js";
import { sdkFiles } from "../support/sdk.js";
import { tangledDesigns, tangledDocuments } from "../support/tangles.js";
import { lines } from "./diff/changes.js";
import { roundTrip } from "./import/round-trip.js";

const types = 60;
const sizeOf = ({ files }) => files.reduce((sum, { contents }) => sum + contents.length, 0);
const post = (body: unknown) => ({ method: "POST", body: JSON.stringify(body) });
const asJson = { "content-type": "application/json" };

async function serve(design: unknown) {
  const gen = await build(design);
  const seen: unknown[] = [];
  const server = gen.createServer({ services: { tangle: { echo: (payload) => (seen.push(payload), payload) } } });
  const client = { url: "http://localhost", fetch: server.fetch };
  return { gen, seen, run: (argv: string[]) => runIn(gen, argv, { client }) };
}

function echoing(value: z.ZodType) {
  const echo = method({ payload: { value }, result: { value }, http: "POST /echo" });
  return api("tangle", { services: [service("tangle", { methods: { echo } })] });
}

/** `count` named types, each made from the one before. */
function stacked(prefix: string, count: number, first: z.ZodType, level: (last: z.ZodType) => z.ZodType) {
  let type = first;
  for (let index = 0; index < count; index++) type = level(type).meta({ id: `${prefix}${index}` });
  return type;
}

const twice = (last: z.ZodType) => z.object({ a: last, b: last });
const endless = ["shared types", "shared schemas with no id"];

describe.each(Object.entries(tangledDesigns))("%s", async (name, source) => {
  const { gen, seen, run } = await serve(source(types));
  const example = gen.openapi.paths["/echo"].post.requestBody.content["application/json"].example;

  test("its SDK is small", async () => {
    expect(Object.values(await sdkFiles(gen.design)).join().length).toBeLessThan(
      name.includes("no id") ? 2_550_000 : 600_000,
    );
  });

  test("the output is small, and its document imports as the same API", async () => {
    expect(sizeOf(gen)).toBeLessThan(name.includes("no id") ? 2_550_000 : 600_000);
    expect((await roundTrip(openDocument(JSON.stringify(gen.openapi), "tangle.json"))).changes).toEqual([]);
  });

  if (endless.includes(name)) {
    test("a value too large to write has no example, and the CLI and the mock say what is wanted", async () => {
      expect(example).toBeUndefined();
      expect((await run(["tangle", "echo", "-h"])).stdout).toContain("tangle echo --payload @payload.json");
      expect((await run(["tangle", "echo"])).stderr).toMatch(/--value\.a\.a\.a.* is missing/);
      const { call } = await mockOf(
        api("tangle", {
          services: [
            service("tangle", {
              methods: {
                get: method({
                  result: gen.design.options.services[0].options.methods.echo.options.result,
                  http: "GET /",
                }),
              },
            }),
          ],
        }),
      );
      const response = await call("/");
      expect([response.status, (await response.json()).message]).toEqual([501, expect.stringContaining("too large")]);
    });
    return;
  }

  test("the server takes the examples of the document and of the CLI, and the mock's answer", async () => {
    const answer = await (await mockOf(gen.design)).call("/echo", asJson, post(example));
    expect(answer.status).toBe(200);
    const mocked = await answer.json();
    await run((await exampleIn((await run(["tangle", "echo", "-h"])).stdout, "tangle")).argv);
    await run(["tangle", "echo", "--payload", JSON.stringify(example)]);
    await run(["tangle", "echo", "--payload", JSON.stringify(mocked)]);
    expect(JSON.parse(JSON.stringify(seen))).toEqual([expect.any(Object), example, mocked]);
  });

  test("the server and the CLI refuse a value that fits no member", async () => {
    const server = gen.createServer({ services: { tangle: { echo: (payload) => payload } } });
    expect((await server.fetch("/echo", { ...post({ value: true }), headers: asJson })).status).toBe(400);
    expect((await run(["tangle", "echo", "--payload", '{"value":true}'])).stderr).toMatch(/^.{0,60}must be.{0,200}$/s);
  });
});

test.each(Object.entries(tangledDocuments))(
  "%s: import is small, and diff finds a change at the bottom",
  async (_, make) => {
    const text = JSON.stringify(make(40));
    const { source, unlisted } = await roundTrip(openDocument(text, "old.json"));
    expect(source.length).toBeLessThan(100_000);
    expect(unlisted).toEqual([]);
    const changed = openDocument(text.replace('"note":{"type":"string"}', '"note":{"type":"number"}'), "new.json");
    expect(lines(diffDocuments(openDocument(text, "old.json"), changed))).toContainEqual(
      expect.stringMatching(/^breaking .*note: type changed from string to number/),
    );
  },
);

test("shared schemas with no id are named where they would repeat much, compile, and take the same values", async () => {
  const levels = (count: number) => Array.from({ length: count }).reduce(twice, z.object({ at: z.date() }));
  expect((await generateInto(echoing(levels(4)))).files.map(({ path }) => path)).not.toContain("types.ts");
  const gen = await build(echoing(levels(10)));
  expect(Object.keys(gen.openapi.components.schemas)).toContainEqual(expect.stringMatching(/Node$/));
  expect(await compile([gen.dir])).toEqual([]);
  const value = Array.from({ length: 10 }).reduce((last) => ({ a: last, b: last }), { at: new Date(0) });
  const { fetch } = gen.createServer({ services: { tangle: { echo: (payload) => payload } } });
  expect(await gen.createClient({ url: "http://localhost", fetch }).tangle.echo({ value })).toEqual({ value });
});

test("the mock answers with a value that is too long for an example", async () => {
  const get = method({ result: stacked("T", 12, z.int(), twice), http: "GET /" });
  const design = api("tangle", { services: [service("tangle", { methods: { get } })] });
  const answer = await (await (await mockOf(design)).call("/")).text();
  expect(answer.match(/\d+/g)).toHaveLength(2 ** 12);
});

test("intersections of shared sides, and of shared fields, are merged", async () => {
  let sides = z.object({ a: z.int() }).and(z.object({ b: z.int() }));
  for (let level = 0; level < types; level++) sides = sides.and(sides);
  const [left, right] = ["x", "y"].map((name) =>
    z.object({ tree: stacked(name, 30, z.object({ [name]: z.int() }), twice) }),
  );
  const gen = await generateInto(echoing(z.object({ sides, fields: left.and(right) })));
  expect(sizeOf(gen)).toBeLessThan(1_500_000);
  expect(gen.files.find(({ path }) => path === "types.ts")!.contents).toMatch(/\{\s+x: number;\s+y: number;?\s+\}/);
});

test("a union is ambiguous for a date and a string that lie far round two rings", () => {
  const ring = (prefix: string, last: z.ZodType) => {
    const members = Array.from({ length: types }, (_, index) =>
      z
        .object({ next: z.lazy(() => members[(index + 1) % types]).optional(), ...(index === types - 1 && { last }) })
        .meta({ id: `${prefix}${index}` }),
    );
    return members[0];
  };
  const codes = (last: z.ZodType) =>
    resolve(echoing(z.union([ring("A", z.date()), ring("B", last)]))).diagnostics.map(({ code }) => code);
  expect([codes(z.string()), codes(z.boolean())]).toEqual([["ambiguous-union"], []]);
});

test("two types that differ only below many shared ones are told apart", () => {
  const either = (last: z.ZodType) => z.union([z.object({ a: last }), z.object({ a: last, b: z.int() })]);
  const [first, same, other] = [z.int(), z.int(), z.string()].map((leaf, at) =>
    stacked(`T${at}x`, types, leaf, either),
  );
  const model = resolve(echoing(z.tuple([first, same, other]))).api!;
  const top = (at: number) => ({ kind: "ref", name: `T${at}x${types - 1}` }) as const;
  expect([1, 2].map((at) => isSameType(top(0), top(at), model.types))).toEqual([true, false]);
});

test("help leaves out the deepest of very many flags, and they work all the same", async () => {
  const wide = (last: z.ZodType) =>
    z.object(Object.fromEntries([..."abcdefghijklmnopqrstuvwxyz"].map((name) => [name, last.optional()])));
  const { seen, run } = await serve(echoing(stacked("T", 3, z.int(), wide)));
  const { stdout } = await run(["tangle", "echo", "-h"]);
  expect([stdout.includes("--value.z <json>"), stdout.includes("--value.z.z")]).toEqual([true, false]);
  await run(["tangle", "echo", "--value.z.y.x", "7", "--value.a.b.c=8"]);
  expect(seen).toEqual([{ value: { z: { y: { x: 7 } }, a: { b: { c: 8 } } } }]);
});

test("the CLI adds no empty object to a value that a later member of a union takes as it is", async () => {
  const members = [
    z.object({ filter: z.object({ name: z.string().optional() }) }),
    z.object({ all: z.boolean().optional() }),
  ];
  const { seen, run } = await serve(echoing(z.union(members)));
  await run(["tangle", "echo", "--value", "{}"]);
  expect(seen).toEqual([{ value: {} }]);
});

test("help describes the fields of a union's named and unnamed members", async () => {
  const Cat = z.object({ lives: z.int().describe("How many are left") }).meta({ id: "Cat" });
  const { run } = await serve(
    echoing(z.union([z.string(), Cat, z.object({ breed: z.string().describe("Of a dog") })])),
  );
  expect((await run(["tangle", "echo", "-h"])).stdout).toMatch(
    /--value\.lives.*How many are left.*--value\.breed.*Of a dog/s,
  );
});
