import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { api, basic, bearer, error, interceptor, method, service, views } from "goats/dsl";
import ts from "typescript";
import { expect, test } from "vitest";
import * as z from "zod";
import { generateInto } from "../../../support/build.js";
import { compile, usersCompiler } from "../../../support/compile.js";

const Bottle = z.object({ id: z.string(), at: z.date() }).meta({ id: "Bottle" });
const NotFound = error("not_found", { status: 404, meta: { id: z.string() } });
const NoMatch = error("no_match", { status: 422, body: { hint: z.string() } });
const trace = interceptor("trace", { writePayload: { traceId: z.string() } });

const storage = service("storage", {
  security: [bearer("jwt"), basic("login")],
  methods: {
    show: method({
      summary: "Shows a bottle */ `whole`",
      payload: { id: z.string() },
      result: views({ default: Bottle, tiny: { id: z.string() } }),
      errors: [NotFound, NoMatch],
      http: "GET /bottles/{id}",
    }),
    list: method({
      payload: { cursor: z.string().optional() },
      result: { items: z.array(Bottle), next: z.string().optional() },
      paginate: { cursor: "cursor", next: "next", items: "items" },
      http: "GET /bottles",
    }),
    rename: method({
      payload: { id: z.string(), name: z.string(), session: z.string() },
      result: { renewed: z.string() },
      http: { route: "PUT /bottles/{id}", cookies: ["session"], response: { cookies: ["renewed"] } },
    }),
    add: method({ payload: Bottle, http: "POST /bottles" }),
    delete: method({ deprecated: "Use rename.", http: "DELETE /bottles" }),
  },
});
// Names that the generated client uses for its own purposes.
const clashing = [
  "Promise",
  "AsyncIterable",
  "Pick",
  "ClientOptions",
  "CallPromise",
  "ClientMethod",
  "UnaryMethod",
  "Credential",
];
const traced = service("default", {
  clientInterceptors: [trace],
  methods: {
    new: method({
      payload: { traceId: z.string() },
      result: Object.fromEntries(clashing.map((id) => [id, z.object({ id: z.string() }).meta({ id })])),
      errors: [error("client", { status: 409 })],
      http: "POST /new",
    }),
  },
});
const servers = [
  { url: "https://{region}.example.test", variables: { region: { default: "eu", enum: ["eu", "us"] } } },
];
const { project } = await generateInto(api("cellar", { servers, services: [storage, traced] }));

const main = join(project, "main.ts");
const source = `
import { attempt, clientCredentials, withResponse } from "goats/client";
import { createClient, createStorageClient, NotFoundError, type Bottle, type NoMatchError } from "./gen/client.js";

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
const is = <Expected>() => <Actual>(_value: Actual, ..._proof: Same<Actual, Expected> extends true ? [] : [never]) => {};

const jwt = clientCredentials({ tokenUrl: "", clientId: "", clientSecret: "" });
const storage = createStorageClient({ credentials: { jwt, login: async () => ({ username: "", password: "" }) } });

const { error, value } = await attempt(storage.show({ id: "a" }, { timeout: 5 }));
is<NotFoundError | NoMatchError | undefined>()(error);
if (error?.name === "not_found") is<string>()(error.meta.id);
if (error?.name === "no_match") is<string>()(error.body.hint);
if (error instanceof NotFoundError) is<"not_found">()(error.name);
if (!error && value.view === "default") is<Bottle>()(value.value);
// @ts-expect-error The value is there only where the error is not.
value.view;
// @ts-expect-error The method has no such error.
if (error?.name === "client") throw error;
is<undefined>()((await attempt(storage.list())).error);
is<NotFoundError | NoMatchError | undefined>()((await attempt(withResponse(storage.show({ id: "a" })))).error);
// @ts-expect-error Any other promise knows no errors.
await attempt(Promise.resolve(1));

for await (const bottle of storage.list.all()) is<Bottle>()(bottle);
// @ts-expect-error The method has no pages.
storage.show.all;
// @ts-expect-error The id is required.
await storage.show();
is<string | undefined>()((await storage.rename({ id: "a", name: "b" })).renewed);
is<string>()(storage.rename.url({ id: "a" }));
// @ts-expect-error A link needs its path.
storage.rename.url({});
// @ts-expect-error It needs a payload for that.
storage.rename.url();
// @ts-expect-error A call needs its body too.
await storage.rename({ id: "a" });
is<string>()(storage.add.url());
// @ts-expect-error A call needs the body that its link does not.
await storage.add();
// @ts-expect-error A link takes only the payload's fields.
storage.add.url({ other: 1 });
is<void>()(await storage.delete({ signal: AbortSignal.abort() }));

const client = createClient({ variables: { region: "us" }, interceptors: { trace: (_call, next) => next({ traceId: "t" }) } });
await client.default.new();
// @ts-expect-error An interceptor is missing.
createClient({});
// @ts-expect-error The design has no such region.
createStorageClient({ variables: { region: "mars" } });
// @ts-expect-error A basic credential is no string.
createStorageClient({ credentials: { login: "me" } });
`;
await writeFile(main, source);
const browser = { module: "bundler", lib: ["es2022", "dom"], types: [] } as const;

test("the client's types say what the design says, with no types of Node", async () => {
  expect(
    await compile(main, {
      ...browser,
      compiler: usersCompiler,
      compilerOptions: { skipLibCheck: false, skipDefaultLibCheck: true },
    }),
  ).toEqual([]);
});

test("an editor shows descriptions and deprecations", () => {
  const editor = ts.createLanguageService({
    ...ts.sys,
    useCaseSensitiveFileNames: () => true,
    getCompilationSettings: () => ({ module: ts.ModuleKind.NodeNext, lib: ["lib.es2022.d.ts"], types: [] }),
    getScriptFileNames: () => [main],
    getScriptVersion: () => "1",
    getScriptSnapshot: (path) => ts.ScriptSnapshot.fromString(ts.sys.readFile(path) ?? ""),
    getDefaultLibFileName: ts.getDefaultLibFilePath,
  });
  const hover = editor.getQuickInfoAtPosition(main, source.indexOf("show({"));
  expect(ts.displayPartsToString(hover?.documentation)).toMatch(/^Shows a bottle .* `whole`$/);
  const struck = editor.getSuggestionDiagnostics(main).filter(({ reportsDeprecated }) => reportsDeprecated);
  expect(struck.map(({ start }) => start)).toEqual([source.indexOf("delete({")]);
});
