// One large API in each tool's own words. A resource has one type and five methods, and a service four resources.
const times = (count: number, print: (n: number) => string): string =>
  Array.from({ length: count }, (_, n) => print(n)).join("\n");
const perService = 4;
const inServices = (
  resources: number,
  wrap: (service: number, body: string) => string,
  print: (n: number) => string,
): string =>
  times(resources / perService, (service) =>
    wrap(
      service,
      times(perService, (n) => print(service * perService + n)),
    ),
  );

/** No two types have the same checks, so no tool can share their code. */
const zodType = (n: number): string => `const Thing${n} = z.object({
  id: z.uuid(), name: z.string().min(1).max(${100 + n}), note${n}: z.string().optional(), count: z.int().min(0).max(${1000 + n}),
  price: z.number(), isOpen: z.boolean(), state: z.enum(["new", "old", "state${n}"]), tags: z.array(z.string()),
}).meta({ id: "Thing${n}" });`;

const stored = "const things = [] as never[];";

const calls = (resources: number): string =>
  times(resources, (n) => {
    const on = `client.area${Math.floor(n / perService)}`;
    return `export async function use${n}(id: string) {
  const thing = await ${on}.show${n}({ id });
  await ${on}.update${n}({ id, thing: await ${on}.add${n}(thing) });
  await ${on}.remove${n}({ id });
  return (await ${on}.list${n}({ limit: 5 }))[0]?.note${n};
}`;
  });

export const tsconfig = JSON.stringify({
  compilerOptions: {
    strict: true,
    target: "es2022",
    module: "nodenext",
    types: ["node"],
    skipLibCheck: true,
    noEmit: true,
  },
});

export function goatsFiles(resources: number): Record<string, string> {
  const methods = (n: number): string => `
  list${n}: method({ payload: { limit: z.int().max(100).optional() }, result: z.array(Thing${n}), http: "GET /things${n}" }),
  show${n}: method({ payload: { id: z.uuid() }, result: Thing${n}, errors: [NotFound], http: "GET /things${n}/{id}" }),
  add${n}: method({ payload: Thing${n}, result: Thing${n}, http: "POST /things${n}" }),
  update${n}: method({ payload: { id: z.uuid(), thing: Thing${n} }, result: Thing${n}, errors: [NotFound], http: "PUT /things${n}/{id}" }),
  remove${n}: method({ payload: { id: z.uuid() }, errors: [NotFound], http: "DELETE /things${n}/{id}" }),`;
  const implementation = (
    n: number,
  ): string => `list${n}: async () => things, show${n}: async () => things[0], add${n}: async (thing) => thing,
  update${n}: async ({ thing }) => thing, remove${n}: async () => undefined,`;
  return {
    "design.ts": `import { api, error, method, service } from "goats/dsl";
import * as z from "zod";
const NotFound = error("not_found", { status: 404 });
${times(resources, zodType)}
${inServices(resources, (service, body) => `const area${service} = service("area${service}", { methods: {${body}\n} });`, methods)}
export default api("large", { services: [${times(resources / perService, (service) => `area${service},`)}] });
`,
    "main.ts": `import { serve } from "goats/node";
import { createServer } from "./gen/server.js";
${stored}
const server = createServer({ services: {
${inServices(resources, (service, body) => `area${service}: {${body}},`, implementation)}
} });
process.send?.(Number(new URL((await serve(server, { port: 0 })).url).port));
`,
    "calls.ts": `import { createClient } from "./gen/client.js";\nconst client = createClient();\n${calls(resources)}`,
    "tsconfig.json": tsconfig,
    "tsconfig.gen.json": JSON.stringify({ extends: "./tsconfig.json", include: ["gen"] }),
  };
}

/** Adds gRPC to every service, and an SDK in each language. */
export function withEveryOutput(files: Record<string, string>): Record<string, string> {
  const sdks = ["typescript", "python"].map((language) => ({ language, name: "large" }));
  return {
    ...files,
    "design.ts": files["design.ts"]!.replaceAll("{ methods:", "{ grpc: true, methods:"),
    "goats.config.ts": `export default ${JSON.stringify({ sdks })};\n`,
  };
}

export function orpcFiles(resources: number): Record<string, string> {
  const procedures = (n: number): string => {
    const route = (verb: string, tail = ""): string => `.route({ method: "${verb}", path: "/things${n}${tail}" })`;
    return `
  list${n}: os${route("GET")}.input(z.object({ limit: z.int().max(100).optional() })).output(z.array(Thing${n})).handler(async () => things),
  show${n}: mayMiss${route("GET", "/{id}")}.input(z.object({ id: z.uuid() })).output(Thing${n}).handler(async () => things[0]),
  add${n}: os${route("POST")}.input(Thing${n}).output(Thing${n}).handler(async ({ input }) => input),
  update${n}: mayMiss${route("PUT", "/{id}")}.input(z.object({ id: z.uuid(), thing: Thing${n} })).output(Thing${n}).handler(async ({ input }) => input.thing),
  remove${n}: mayMiss${route("DELETE", "/{id}")}.input(z.object({ id: z.uuid() })).handler(async () => undefined),`;
  };
  return {
    "router.ts": `import { OpenAPIHandler } from "@orpc/openapi/node";
import { os } from "@orpc/server";
import * as z from "zod";
const mayMiss = os.errors({ NOT_FOUND: { status: 404 } });
${stored}
${times(resources, zodType)}
export const router = {
${inServices(resources, (service, body) => `area${service}: {${body}\n},`, procedures)}
};
export const handler = new OpenAPIHandler(router);
`,
    "calls.ts": `import type { RouterClient } from "@orpc/server";
import type { router } from "./router.js";
declare const client: RouterClient<typeof router>;
${calls(resources)}`,
    "tsconfig.json": tsconfig,
  };
}

export function typeSpecFiles(resources: number): Record<string, string> {
  const model = (n: number): string => `model Thing${n} {
  @format("uuid") id: string; @minLength(1) @maxLength(${100 + n}) name: string; note${n}?: string;
  @minValue(0) @maxValue(${1000 + n}) count: safeint; price: float64; isOpen: boolean; state: "new" | "old" | "state${n}"; tags: string[];
}`;
  const id = '@path @format("uuid") id: string';
  const operations = (n: number): string => `
  @get @route("/things${n}") list${n}(@query @maxValue(100) limit?: safeint): Thing${n}[];
  @get @route("/things${n}/{id}") show${n}(${id}): Thing${n} | NotFound;
  @post @route("/things${n}") add${n}(@body thing: Thing${n}): Thing${n};
  @put @route("/things${n}/{id}") update${n}(${id}, thing: Thing${n}): Thing${n} | NotFound;
  @delete @route("/things${n}/{id}") remove${n}(${id}): void | NotFound;`;
  return {
    "main.tsp": `import "@typespec/http";
using Http;
@service namespace Large;
@error model NotFound { @statusCode status: 404; name: string; message: string; }
${times(resources, model)}
${inServices(resources, (service, body) => `interface Area${service} {${body}\n}`, operations)}
`,
  };
}

export function fastifyFiles(resources: number): Record<string, string> {
  const routes = (n: number): string => `{
const thing = object({
  id: uuid, name: { type: "string", minLength: 1, maxLength: ${100 + n} }, count: { type: "integer", minimum: 0, maximum: ${1000 + n} },
  price: { type: "number" }, isOpen: { type: "boolean" }, state: { enum: ["new", "old", "state${n}"] }, tags: { type: "array", items: { type: "string" } },
}, { note${n}: { type: "string" } });
const response = { 200: thing };
app.get("/things${n}", { schema: { querystring, response: { 200: { type: "array", items: thing } } } }, async () => []);
app.get("/things${n}/:id", { schema: { params, response } }, async () => ({}));
app.post("/things${n}", { schema: { body: thing, response } }, async ({ body }) => body);
app.put("/things${n}/:id", { schema: { params, body: object({ thing }), response } }, async ({ body }) => body.thing);
app.delete("/things${n}/:id", { schema: { params } }, async (_, reply) => reply.code(204).send());
}`;
  return {
    "main.js": `import Fastify from "fastify";
const object = (required, optional) => ({ type: "object", properties: { ...required, ...optional }, required: Object.keys(required) });
const uuid = { type: "string", format: "uuid" };
const params = object({ id: uuid });
const querystring = object({}, { limit: { type: "integer", maximum: 100 } });
const app = Fastify();
${times(resources, routes)}
await app.listen({ port: 0, host: "127.0.0.1" });
process.send(app.server.address().port);
`,
  };
}
