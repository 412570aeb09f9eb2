import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { api, method, service } from "goats/dsl";
import { expect, test } from "vitest";
import * as z from "zod";
import { generate } from "../../../codegen/index.js";
import { build, root } from "../../support/build.js";
import { compile } from "../../support/compile.js";
import { entryPoints } from "../../support/entry-points.js";
import { goats, project, tree } from "../../support/project.js";
import { describeModules } from "../../surface/declarations.js";

const fields: [string, z.ZodType][] = [
  ["id", z.uuid()],
  ["name", z.string().min(1).max(40)],
  ["count", z.int().min(0)],
  ["state", z.enum(["new", "old"])],
  ["tags", z.array(z.string())],
];

/** Every file of a design whose named type, or whose unnamed payload and result, have these fields. */
async function output(named: typeof fields, unnamed: typeof fields) {
  const Item = z.object(Object.fromEntries(named)).meta({ id: "Item" });
  const own = Object.fromEntries(unnamed);
  const methods = {
    list: method({ payload: { limit: z.int().optional() }, result: z.array(Item), http: "GET /" }),
    add: method({ payload: Item, result: Item, http: "POST /" }),
    update: method({ payload: { id: z.uuid(), item: Item }, result: Item, http: "PUT /{id}" }),
    quote: method({ payload: own, result: own, http: "POST /quote" }),
  };
  const { files } = await generate(api("stable", { services: [service("shop", { jsonrpc: true, methods })] }));
  expect(files.map(({ path }) => path)).toEqual(expect.arrayContaining(["openapi.json", "services/shop/cli.ts"]));
  return new Map(files.map(({ path, contents }) => [path, contents]));
}

/** The old lines that the new text lacks. JSON's comma and YAML's dash belong to a list, and not to a line. */
function lostLines(before: string, after: string) {
  const linesOf = (text: string) => text.split("\n").map((line) => line.replace(/^[ -]+|,$/g, ""));
  const left = linesOf(after);
  return linesOf(before).filter((line) => !left.includes(line) || void left.splice(left.indexOf(line), 1));
}

/** The old words that the new text does not have in the same order. */
function lostWords(before: string, after: string) {
  const words = after.match(/\w+/g)!;
  let next = 0;
  return before.match(/\w+/g)!.filter((word) => {
    const at = words.indexOf(word, next);
    if (at >= 0) next = at + 1;
    return at < 0;
  });
}

test.each([0, 2, 5])("an optional field at position %i changes only its own lines, in every file", async (at) => {
  const before = await output(fields, fields);
  for (const type of [z.string().max(5), z.int(), z.array(z.email()), z.object({ day: z.iso.date() })]) {
    const grown = fields.toSpliced(at, 0, ["added", type.optional()]);
    const [named, unnamed] = [await output(grown, fields), await output(fields, grown)];
    expect(named.get("openapi.json")).toMatch(/"example": \{[^}]*"added"/);
    for (const [path, text] of before) {
      for (const after of [named, unnamed]) {
        expect(lostWords(text, after.get(path)!), path).toEqual([]);
        // A descriptor and the CLI's help keep a short list of fields on one line, which the new field joins.
        const isOwn = (line: string) => /(methods|cli)\.ts$/.test(path) && /^(fields: \{ )?id: .*name: /.test(line);
        expect(
          lostLines(text, after.get(path)!).filter((line) => !isOwn(line)),
          path,
        ).toEqual([]);
      }
    }
  }
});

test("a method with no route is in the service, but not in the HTTP client or OpenAPI", async () => {
  const methods = {
    ping: method({ result: z.string(), http: "GET /ping" }),
    count: method({ payload: { from: z.int() }, result: z.int() }),
  };
  const hidden = service("hidden", { jsonrpc: true, methods: { count: methods.count } });
  const gen = await build(api("routes", { services: [service("shop", { jsonrpc: true, methods }), hidden] }));
  expect(await compile(gen.dir)).toEqual([]);
  const count = ({ from }) => from;
  const server = gen.createServer({ services: { shop: { ping: () => "pong", count }, hidden: { count } } });
  const client = gen.createClient({ fetch: server.fetch });
  expect([Object.keys(client), Object.keys(client.shop)]).toEqual([["shop"], ["ping"]]);
  expect(await client.shop.ping()).toBe("pong");
  expect(readFileSync(join(gen.dir, "openapi.json"), "utf8")).not.toContain("count");
  expect(() => gen.createServer({ services: { shop: { ping: () => "pong" }, hidden: null } })).toThrow(/count/);
});

test("methods may have the names that every object inherits", async () => {
  const names = ["toString", "constructor", "valueOf", "plain"];
  const named = (name: string) =>
    method({
      payload: { cursor: z.string().optional() },
      result: { items: z.array(z.string()), next: z.string().optional() },
      ...(name !== "valueOf" && { paginate: { cursor: "cursor", next: "next", items: "items" } }),
      deprecated: true,
      http: `GET /${name}`,
    });
  const byName = (make) => Object.fromEntries(names.map((name) => [name, make(name)]));
  const gen = await build(api("names", { services: [service("shop", { methods: byName(named) })] }));
  expect(await compile(gen.dir)).toEqual([]);
  const server = gen.createServer({ services: { shop: byName((name) => () => ({ items: [name] })) } });
  const { shop } = gen.createClient({ fetch: server.fetch });
  for (const name of names) expect(await shop[name]()).toEqual({ items: [name] });
});

test("goats gen replaces a released gen/ with what it writes into an empty folder", async () => {
  const released = join(root, "test/frozen/v1");
  const design = { "design.ts": readFileSync(join(released, "design.ts"), "utf8") };
  const [upgraded, fresh] = [project(design), project(design)];
  cpSync(join(released, "gen"), join(upgraded, "gen"), { recursive: true });
  for (const { code, stderr } of await Promise.all([goats(upgraded, "gen"), goats(fresh, "gen")])) {
    expect(code, stderr).toBe(0);
  }
  expect(tree(upgraded)).toEqual(tree(fresh));
  expect(Object.values(tree(fresh)).join("")).not.toContain("goats/internal/v1");
});

test("the types that generated code reaches hold none of the runtime's insides", () => {
  const current = entryPoints.filter(({ name }) => name.startsWith("goats/internal/v2/"));
  const text = describeModules(
    Object.fromEntries(current.map(({ name, types }) => [name, types])),
    join(root, "dist/"),
  );
  expect(text).toContain("interface MethodSpec");
  expect(text).not.toMatch(/\b(RequestContext|ServerContext|Procedure|ServerRequest|ClientCall|ClientFeatures)\b/);
});
