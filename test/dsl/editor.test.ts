import ts from "typescript";
import { beforeAll, expect, test } from "vitest";

const preamble = `import * as z from "zod"; import * as mini from "zod/mini";
import { allOf, api, apiKey, bearer, error, interceptor, method, oauth2, service, views } from "../../dsl/index.js";
const id = z.string(); const Bottle = z.object({ id }); const jwt = bearer("jwt", { scopes: { read: "Read" } });`;

const accepted = [
  `method({ payload: { id }, http: "GET /{id}" })`,
  `method({ payload: Bottle.meta({ id: "B" }).refine(Boolean), http: "GET /{id}:cancel" })`,
  `method({ payload: mini.object({ id: mini.string() }), http: "GET /{id}" })`,
  `method({ payload: { a: id, b: id, rest: id }, http: { route: ["GET /{a}.{b}/{*rest}", "GET /"] } })`,
  `method({ payload: z.int(), http: "GET /{any}" })`,
  `method({ payload: id, http: { route: "GET /", query: ["q"] } })`,
  `method({ payload: { id }, http: "GET /{id}" as string })`,
  `method({ result: views({ default: Bottle }), http: { route: "GET /", response: { headers: ["id"] } } })`,
  `method({ result: Bottle, http: { route: "GET /", response: { cookies: { id: { secure: true } } } } })`,
  `method({ security: [jwt.scopes("read"), allOf(jwt, apiKey("k", { query: "k" })), "none"], http: "GET /" })`,
  `error("busy", { headers: { "Retry-After": z.int() }, body: null })`,
];

const refused: [code: string, shown: string][] = [
  [`method({ payload: { id }, http: "GET /{key}" })`, "{key} is not a field of the payload"],
  [`method({ payload: Bottle, http: "GET /{id}/{*rest}" })`, "{rest} is not a field of the payload"],
  [`method({ http: "GET /{id}" })`, "{id} is not a field of the payload"],
  [`method({ payload: { id }, http: { route: "GET /{key}" } })`, "{key} is not a field of the payload"],
  [`method({ payload: { id }, http: { route: ["GET /{id}", "GET /a/{key}"] } })`, "{key} is not a field"],
  [`method({ payload: { id }, http: { route: "GET /", query: ["key"] } })`, `"key"`],
  [`method({ payload: { id }, http: { route: "GET /", headers: { key: "X-Key" } } })`, "'key'"],
  [`method({ payload: { id }, http: { route: "PUT /", body: "key" } })`, `"key"`],
  [`method({ result: Bottle, http: { route: "GET /", response: { headers: ["etag"] } } })`, `"etag"`],
  [`method({ http: { route: "GET /", response: { body: "key" } } })`, "not assignable"],
  [`method({ result: Bottle, http: { route: "GET /", status: { by: "is", cases: {} } } })`, `"is"`],
  [
    `method({ payload: { id }, result: { id }, paginate: { cursor: "id", next: "id", items: "all" }, http: "GET /" })`,
    `"all"`,
  ],
  [`method({ secuirty: [jwt], http: "GET /" })`, "'secuirty'"],
  [`method({ payload: { id: z.string }, http: "POST /" })`, "not assignable"],
  [`method({ payload: views({ default: Bottle }), http: "POST /" })`, "not assignable"],
  [`method({ errors: [interceptor("i")], http: "GET /" })`, `"interceptor"`],
  [`views({ tiny: Bottle })`, "'default' is missing"],
  [`jwt.scopes("write")`, `"write"`],
  [`apiKey("key", {})`, "not assignable"],
  [`apiKey("key", { header: "K", query: "k" })`, "not assignable"],
  [`oauth2("o", { flows: { password: {} } })`, "'tokenUrl' is missing"],
  [`service("s", { methods: { m: { http: "GET /" } } })`, "'http'"],
  [`api("a", { services: [method({ http: "GET /" })] })`, `"method"`],
];

const lines = [...preamble.split("\n"), ...accepted, ...refused.map(([code]) => code)];
const errors = new Map<string, string>();

beforeAll(() => {
  const path = `${import.meta.dirname}/edited.ts`.replaceAll("\\", "/");
  const options = { strict: true, exactOptionalPropertyTypes: true, module: ts.ModuleKind.NodeNext, types: ["node"] };
  const host = ts.createCompilerHost(options);
  const readFile = host.readFile;
  host.readFile = (name) => (name === path ? lines.join(";\n") : readFile(name));
  const program = ts.createProgram([path], options, host);
  const file = program.getSourceFile(path)!;
  for (const { start, messageText } of [
    ...program.getSyntacticDiagnostics(file),
    ...program.getSemanticDiagnostics(file),
  ]) {
    const line = lines[file.getLineAndCharacterOfPosition(start!).line]!;
    errors.set(line, (errors.get(line) ?? "") + ts.flattenDiagnosticMessageText(messageText, "\n"));
  }
}, 120_000);

test.each([...preamble.split("\n"), ...accepted])("the editor accepts %s", (code) => {
  expect(errors.get(code)).toBeUndefined();
});

test.each(refused)("the editor refuses %s", (code, shown) => {
  expect(errors.get(code) ?? "no error").toContain(shown);
});
