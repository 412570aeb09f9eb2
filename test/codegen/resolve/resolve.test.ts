import { expect, test } from "vitest";
import * as z from "zod";
import { allOf, api, apiKey, bearer, error, interceptor, method, service } from "../../../dsl/index.js";
import { methodOf, modelOf, withMethod } from "./designs.js";

const jwt = bearer("jwt", { scopes: { read: "Read", write: "Write" } });
const key = apiKey("key", { query: "key" });
const names = (items: readonly { name: string }[]) => items.map(({ name }) => name);

test.each<[unknown, string[]]>([
  [undefined, ["jwt(read)"]],
  ["none", []],
  [["none"], []],
  [
    [key, "none"],
    ["key()", ""],
  ],
  [[allOf(jwt.scopes("read"), key, jwt.scopes("write"))], ["jwt(read,write) key()"]],
])("the nearest security wins %#", (security, expected) => {
  const resolved = methodOf({ security }, { security: [jwt.scopes("read")] }, { security: [key] }).security;
  const text = resolved.map((all) => all.map(({ scheme, scopes }) => `${scheme.name}(${scopes.join()})`).join(" "));
  expect(text).toEqual(expected);
});

test("errors add up, with their default statuses, and one written twice is one", () => {
  const own = [
    error("slow", { timeout: true }),
    error("busy", { temporary: true }),
    error("404"),
    error("io_error", { fault: true }),
  ];
  const { errors } = methodOf({ errors: [...own, error("bad")] }, {}, { errors: [error("bad")] });
  expect(errors.map(({ className, status }) => `${className} ${status}`)).toEqual([
    "BadError 400",
    "SlowError 504",
    "BusyError 503",
    "Status404Error 400",
    "IoError 500",
  ]);
});

test("interceptors add up outermost first, and can be skipped", () => {
  const [a, b, c] = ["a", "b", "c"].map((name) => interceptor(name));
  const chain = (options: object) =>
    names(methodOf(options, { interceptors: [b] }, { interceptors: [a] }).interceptors);
  expect(chain({ interceptors: [c, a] })).toEqual(["a", "b", "c"]);
  expect(chain({ skipInterceptors: [a] })).toEqual(["b"]);
  expect(chain({ skipInterceptors: true, interceptors: [c] })).toEqual(["c"]);
});

test("a field is supplied only if it is written before it is read", () => {
  const fields = { n: z.int() };
  const writer = interceptor("writer", { writeResult: fields, writePayload: fields });
  const reader = interceptor("reader", { readResult: fields, readPayload: fields });
  const supplied = (chain: unknown[]) =>
    methodOf({ payload: fields, result: { n: z.number().min(1) }, interceptors: chain, clientInterceptors: chain })
      .supplied;
  expect(supplied([reader, writer])).toMatchObject({ result: ["n"], payload: [] });
  expect(supplied([writer, reader])).toMatchObject({ result: [], payload: ["n"] });
});

test("a type may have the name that its method would give it", () => {
  expect(methodOf({ result: z.object({}).meta({ id: "SMResult" }) }).result).toEqual({ kind: "ref", name: "SMResult" });
});

test("names get their spellings", () => {
  const methods = { getURLsByID: method({ http: "GET /a" }), delete: method({ http: "GET /b" }) };
  const model = modelOf(api("My Shop", { services: [service("2fa", { methods }), service("then", { methods: {} })] }));
  expect([model.command, model.environmentPrefix]).toEqual(["my-shop", "MY_SHOP"]);
  expect(model.services[0]!.methods.map(({ typeName, slug }) => `${typeName} ${slug}`)).toEqual([
    "Api2faGetURLsByID get-urls-by-id",
    "Api2faDelete delete",
  ]);
});

test("tags are inherited, and hiding reaches down", () => {
  expect(methodOf({}).operation).toEqual({ id: "s.m", tags: ["s"], extensions: {} });
  expect(methodOf({ openapi: { operationId: "run", "x-cost": 2 } }, { openapi: { tags: ["t"] } }).operation).toEqual({
    id: "run",
    tags: ["t"],
    extensions: { "x-cost": 2 },
  });
  expect(methodOf({}, { openapi: false }).operation).toBeUndefined();
});

test("the default URL has its variables filled", () => {
  const servers = [{ url: "https://{region}.test/{v}", variables: { region: "eu", v: { default: "1", enum: ["1"] } } }];
  expect(modelOf(withMethod({}, {}, { servers })).defaultUrl).toBe("https://eu.test/1");
});

test("a call's stack is read only for a report", () => {
  const site = {
    get stack(): string {
      throw new Error("read");
    },
  };
  const methods = { m: { ...method({ payload: { a: z.int().refine(Boolean) }, http: "GET /" }), site } };
  expect(names(modelOf(api("test", { services: [service("s", { methods })] })).services)).toEqual(["s"]);
});
