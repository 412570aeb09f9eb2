import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { freshFolder } from "../../support/build.js";
import { compile } from "../../support/compile.js";
import { put, start, tree } from "../../support/project.js";
import { example, lostLines } from "./run-example.js";

const design = `import { api, apiKey, basic, byteStream, interceptor, method, service, views } from "goats/dsl";
import * as z from "zod";
const key = apiKey("key", { header: "X-Key", principal: { id: z.string() } });
const login = basic("log-in");
const audit = interceptor("audit");
const timing = interceptor("timing", { writeResult: { ms: z.int() } });
const tracing = interceptor("tracing");
const named = (name: string) => service(name, { http: { path: "/" + name }, methods: {
  old: method({ result: z.int(), interceptors: [audit], http: "GET /old" }),
  new: method({ payload: { n: z.int().default(1) }, result: { ms: z.int() }, interceptors: [timing], http: "GET /new" }),
  "2fa": method({ security: [key, login], clientInterceptors: [tracing], http: "POST /2fa" }),
  delete: method({ payload: { id: z.int() }, http: "DELETE /{id}" }),
  events: method({ streamingResult: z.int(), http: "GET /events" }),
  talk: method({ payload: { room: z.string() }, streamingPayload: z.string(), streamingResult: z.string(), http: "GET /talk" }),
  sum: method({ streamingPayload: z.int(), result: z.int(), http: "GET /sum" }),
  shown: method({ result: views({ default: { a: z.int(), b: z.int() }, tiny: { a: z.int() } }), http: "GET /shown" }),
  unrouted: method({ payload: z.int(), result: z.int(), jsonrpc: true }),
  tool: method({ summary: "A tool", result: z.int(), mcp: true }),
  copy: method({ payload: byteStream(), result: z.file(), http: "POST /copy" }),
} });
const names = ["object", "factory", "klass", "checked", "spread", "derived", "inline", "untyped", "default"];
export default api("upkeep", { services: names.map(named) });
`;

const written = {
  "object.ts": `import type { ObjectService as Mine } from "../gen/index.js"; // mine
export const ServiceError = "a name that a stub needs";
export const object: Mine = { // a comment
    old: () => 1 // no comma
};`,
  "deep/factory.ts": `\ufeffimport type * as gen from "../../gen/index.js";\r
export async function factory(n: number): Promise<gen.FactoryService> {\r
\tconst helper = () => { return { n }; };\r
\tconst made = {\r
\t\told: () => helper().n,\r
\t};\r
\treturn made;\r
}\r
`,
  "klass.ts": `import type { KlassService } from "../gen/index.js";
export class Klass implements KlassService {
  old = () => this.#helper();
  #helper() { return 1; }
}`,
  "checked.ts": `import type { CheckedService } from "../gen/index.js";
export default {
  old() { return 1; },
} satisfies CheckedService;`,
  "base.ts": `export class Base { old() { return 7; } }\nexport const shared = { old: () => 7 };`,
  "borrowed.ts": `import type { DerivedService, SpreadService } from "../gen/index.js";
import { Base, shared } from "./base.js";
export const spread = (): SpreadService => ({
  ...shared,
});
export class Derived extends Base implements DerivedService {
}`,
  "untyped.ts": `export const untyped = () => ({\n  old: () => 1,\n});`,
  "guards.ts": `import type { Authenticators, ServerInterceptors } from "../gen/index.js";
export class Guards implements Authenticators {
  key = () => undefined;
}
const loose = {
  audit: ((_call, next) => next()) satisfies ServerInterceptors["audit"],
};
export const interceptors: ServerInterceptors = loose;`,
  "app.ts": `import { createServer } from "../gen/server.js";
import { factory } from "./deep/factory.js";
import { untyped } from "./untyped.js";
export const server = createServer({
  services: {
    factory: await factory(1),
    untyped: untyped(),
    inline: {
      old: () => 1,
    },
  },
});`,
};

let [edited, fresh, warnings] = ["", "", ""];
beforeAll(async () => {
  edited = put(await freshFolder(), { "design.ts": design });
  fresh = put(await freshFolder(), { "design.ts": design });
  put(join(edited, "src"), written);
  warnings = (await example(edited)) + (await example(fresh));
});

test("a new project and an edited one both compile, with nothing to warn of", async () => {
  expect(warnings).toBe("");
  expect(await compile([edited, fresh])).toEqual([]);
});

test("every line that the user wrote is still there, and new lines match the file's style", () => {
  const after = tree(join(edited, "src"));
  for (const [path, text] of Object.entries(written)) expect(lostLines(text, after[path]!), path).toEqual([]);
  expect(after["deep/factory.ts"]).toMatch(/\r\n\t\tasync delete\(_payload: .*\{\r\n\t\t\tthrow/);
  // Types are spelled out only where the object has none to give.
  for (const path of ["object.ts", "checked.ts", "app.ts"])
    expect(after[path]).toContain("async delete(_payload, _ctx) {");
  expect(after["deep/factory.ts"]).not.toMatch(/[^\r]\n/);
  const created = Object.keys(after).filter((path) => !(path in written));
  expect(created).toEqual(["cli.ts", "client-interceptors.ts", "services/default.ts"]);
});

test("a second run adds nothing", async () => {
  for (const folder of [edited, fresh]) {
    const before = tree(folder);
    expect(await example(folder)).toBe("");
    expect(tree(folder)).toEqual(before);
  }
});

test("no stub hides a method that comes from a spread or a base class", async () => {
  const { server } = await import(join(edited, "src/app.ts"));
  for (const name of ["spread", "derived"]) {
    expect(await (await server.fetch(new Request(`http://localhost/${name}/old`))).json()).toBe(7);
  }
});

test("the new project starts, lists its routes, answers 501, lets nobody in, and stops on a signal", async () => {
  const server = start(fresh, [process.execPath, "--import", "tsx", "src/main.ts"], { PORT: "0" });
  await server.until(/DELETE \/default\/\{id\}/);
  const [url] = await server.until(/http:\/\/127\.0\.0\.1:\d+(?=\D)/);
  const status = async (path: string, init?: RequestInit) => (await fetch(url + path, init)).status;
  expect([await status("/object/old"), await status("/object/events")]).toEqual([501, 501]);
  for (const headers of [{ "x-key": "any" }, { authorization: `Basic ${btoa("a:b")}` }]) {
    expect(await status("/object/2fa", { method: "POST", headers })).toBe(401);
  }
  expect([await status("/livez"), await status("/readyz"), await status("/docs/openapi.json")]).toEqual([
    200, 200, 200,
  ]);

  const cli = await start(fresh, [process.execPath, "--import", "tsx", "src/cli.ts", "object", "old", "--url", url])
    .ended;
  expect(cli).toMatchObject({ code: 1, stderr: expect.stringContaining("not_implemented") });
  server.child.kill("SIGTERM");
  expect((await server.ended).code).toBe(0);
});
