// What needs no Python. test/system/python-sdk.test.ts runs the SDKs.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { api, interceptor, method, oauth2, service } from "goats/dsl";
import { expect, test } from "vitest";
import * as z from "zod";
import { checkConfig } from "../../../cli/config/schema.js";
import { languages } from "../../../cli/sdk/render.js";
import { resolve } from "../../../codegen/resolve/resolve.js";
import { resolveSdk } from "../../../codegen/resolve/sdk.js";
import { diffSdks } from "../../../codegen/targets/sdk-diff.js";
import { goats, project, smallDesign } from "../../support/project.js";

const config = { language: "python", name: "acme", out: "", audiences: ["public"] } as const;
const sdkOf = (methods: object) =>
  resolveSdk(resolve(api("test", { services: [service("s", { methods })] })).api!, config);
const problems = (methods: object) =>
  languages.python
    .problems(sdkOf(methods))
    .map(({ severity, place, message }) => `${severity} ${place.path}: ${message}`);

test("two names that meet in snake_case are an error", () => {
  const twins = { userId: z.int(), user_id: z.int() };
  expect(problems({ get: method({ payload: twins, result: { inner: z.object(twins) }, http: "POST /" }) })).toEqual([
    'error s.get result.inner: In acme, the fields "userId" and "user_id" would both be named user_id.',
    'error s.get payload: In acme, the fields "userId" and "user_id" would both be named user_id.',
  ]);
});

test("what the SDK cannot carry gets one warning", () => {
  const clientInterceptors = [interceptor("stamp", { writePayload: { at: z.date() } })];
  const post = (route: string, contentType: string[]) =>
    method({ payload: { at: z.date() }, clientInterceptors, http: { route, contentType } });
  const methods = { a: post("POST /a", ["application/xml", "application/json"]), b: post("POST /b", ["text/xml"]) };
  expect(problems(methods)).toEqual([
    expect.stringMatching(/^warning s.a: acme does not run the client interceptor "stamp"/),
    expect.stringMatching(/^warning s.b: acme has no codec for text\/xml/),
  ]);
});

test("the diff knows the names that Python gives to unnamed objects", () => {
  const sdk = (name: string) => sdkOf({ get: method({ result: { [name]: z.object({ a: z.int() }) }, http: "GET /" }) });
  const [change] = diffSdks({ old: sdk("owner"), new: sdk("keeper") }, languages.python.exportsOf);
  expect(change?.message).toBe("no longer exports the type types.SGetResultOwner");
});

test("the config takes Python's names and keys, and its fields join pyproject.toml", async () => {
  const mistakes = checkConfig({ sdks: [{ language: "python", name: "@acme/a", emit: {} }] });
  expect(mistakes.map(({ message }) => message)).toEqual([
    "sdks[0].name cannot be '@acme/a'",
    'sdks[0] has no key "emit"',
  ]);
  const pyproject = { dependencies: ["rich"], urls: { "Bug tracker": "https://example.com" } };
  const { files } = await languages.python.render(sdkOf({ get: method({ http: "GET /" }) }), { ...config, pyproject });
  const { contents } = files.find(({ path }) => path === "pyproject.toml")!;
  expect(contents).toMatch(/"httpx2[^\]]+"rich",\n\]\nurls = \{ "Bug tracker" = "https:\/\/example.com" \}/);
});

test("the README shows the design's token URL and scopes", async () => {
  const flows = { clientCredentials: { tokenUrl: "https://auth.example.com/token" } };
  const security = [oauth2("appToken", { flows, scopes: { read: "Read" } })];
  const { files } = await languages.python.render(sdkOf({ get: method({ security, http: "GET /" }) }), config);
  expect(files.find(({ path }) => path === "README.md")!.contents).toMatch(
    /app_token=ClientCredentials\(\s*token_url="https:\/\/auth.example.com\/token",[^)]+scopes=\["read"\]/,
  );
});

test("a method with no summary opens its docstring with its route", async () => {
  const get = method({ payload: { limit: z.int().default(2) }, http: "GET /things" });
  const { files } = await languages.python.render(sdkOf({ get }), config);
  expect(files.map(({ contents }) => contents).join()).toMatch(/"""GET \/things\n\n +Args:/);
});

test("goats gen writes nothing where the design does not fit the SDK", async () => {
  const folder = project({
    "design.ts": smallDesign("a").replace("{ id: z.int() }", "{ id: z.int(), _id: z.int() }"),
    "goats.config.ts": 'export default { sdks: [{ language: "python", name: "small" }] };',
  });
  const { code, stderr } = await goats(folder, "gen");
  expect([code, existsSync(join(folder, "gen"))]).toEqual([1, false]);
  expect(stderr).toContain('In small, the fields "id" and "_id" would both be named id.');
});
