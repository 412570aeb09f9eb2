import { Ajv } from "ajv";
import { api, bearer, error, method, service, views } from "goats/dsl";
import { expect, test } from "vitest";
import * as z from "zod";
import { generate } from "../../../../codegen/index.js";

const id = z.string();
const Name = z.string().min(2).meta({ id: "Name" });

async function documentOf(...services: ReturnType<typeof service>[]) {
  const { files } = await generate(api("shop", { servers: ["https://shop.test/v1/"], services }));
  const file = files.find(({ path }) => path === "openrpc.json");
  return file && JSON.parse(file.contents);
}

const things = (methods: Record<string, ReturnType<typeof method>>, name = "things") =>
  service(name, { jsonrpc: true, methods });
const methodOf = async (options: object) => (await documentOf(things({ m: method(options) }))).methods[0];

test("a design without JSON-RPC has no document", async () => {
  expect(await documentOf(service("jsonrpc", { methods: { m: method({ http: "GET /" }) } }))).toBeUndefined();
});

test.each([
  [undefined, undefined, []],
  [{ a: id.optional(), b: id }, "by-name", ["b", "a?"]],
  [
    z.discriminatedUnion("is", [z.object({ is: z.literal("a"), a: id }), z.object({ is: z.literal("b") })]),
    "by-name",
    ["is", "a?"],
  ],
  [z.tuple([id, id.optional()]), "by-position", ["item1", "item2?"]],
  [{ "": id, a: id }, "by-name", ["a"]],
  [z.array(id), "by-position", ["item1?"]],
  [z.int(), "by-position", ["value"]],
])("params follow the payload (case %#)", async (payload, structure, names) => {
  const { paramStructure, params } = await methodOf({ payload });
  expect(paramStructure).toBe(structure);
  expect(params.map(({ name, required }: { name: string; required: boolean }) => name + (required ? "" : "?"))).toEqual(
    names,
  );
});

test("schemas are in draft 07, and examples fit them", async () => {
  const result = views({ default: { pair: z.tuple([id], z.int()), name: Name.describe("Own words") } });
  const { methods, components } = await documentOf(things({ m: method({ result }) }));
  const { schema } = methods[0].result;
  expect(schema.oneOf[0].properties.body.properties.name).toEqual({
    allOf: [{ $ref: "#/components/schemas/Name" }],
    description: "Own words",
  });
  const fits = new Ajv({ strict: false }).compile({ ...schema, components });
  expect(fits(methods[0].examples[0].result.value)).toBe(true);
  const pairs = [
    ["a", 1],
    [1, 1],
    ["a", "b"],
  ];
  expect(pairs.map((pair) => fits({ view: "default", body: { pair, name: "ab" } }))).toEqual([true, false, false]);
});

test("errors are listed by code, and security beside them", async () => {
  const errors = [error("a"), error("b", { body: null }), error("gone", { jsonrpc: -32004, description: "Gone" })];
  expect(await methodOf({ errors, security: [bearer("jwt")] })).toMatchObject({
    errors: [
      { code: -32000, message: "a; b" },
      { code: -32004, message: "gone: Gone" },
    ],
    "x-goats-errors": [{ name: "a" }, { name: "b", body: { type: "null" } }, { name: "gone", code: -32004 }],
    "x-goats-security": [{ jwt: [] }],
  });
});

test("a name that two services have is qualified, and each method has its own path", async () => {
  const hidden = method({ payload: { name: Name }, openapi: false });
  const document = await documentOf(
    things({ list: method({}), own: method({}), hidden }),
    things({ list: method({}) }, "users"),
  );
  expect(document).toMatchObject({
    servers: [{ url: "https://shop.test/v1/rpc/things" }],
    methods: [
      { name: "things.list" },
      { name: "own" },
      { name: "users.list", servers: [{ url: "https://shop.test/v1/rpc/users" }] },
    ],
  });
  expect(document.components).toBeUndefined();
});

test.each([
  [[], "http://localhost:8080/rpc/things"],
  [["/api"], "http://localhost:8080/api/rpc/things"],
  [[{ url: "https://{region}.shop.test", variables: { region: "eu" } }], "https://eu.shop.test/rpc/things"],
])("the servers %j give a URL that a tool can call", async (servers, url) => {
  const { files } = await generate(api("shop", { servers, services: [things({ m: method({}) })] }));
  expect(JSON.parse(files.find(({ path }) => path === "openrpc.json")!.contents).servers).toMatchObject([{ url }]);
});
