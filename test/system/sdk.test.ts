// SDKs as their customers get them: packed, and installed alone.
import { randomBytes } from "node:crypto";
import { cpSync, mkdirSync, readdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { cors } from "goats/http";
import { recordingLogger } from "goats/log";
import { serve } from "goats/node";
import { expect, onTestFinished, test, vi } from "vitest";
import { signToken } from "../../examples/cellar/src/auth.js";
import { createCellar } from "../../examples/cellar/src/server.js";
import { build, root } from "../support/build.js";
import { compile, usersCompiler } from "../support/compile.js";
import { codeBlocks } from "../support/markdown.js";
import { goats, goatsBin, project, put, start, tree } from "../support/project.js";
import { openTab, servePage } from "./support/browser.js";
import { bundle } from "./support/bundle.js";
import { followPage, page, section } from "./support/follow-page.js";
import { run } from "./support/package.js";
import { installTools, offline } from "./support/tools.js";

const timeout = 600_000;

async function listen(server) {
  const running = await serve(server, { port: 0, host: "127.0.0.1", signals: [] });
  onTestFinished(() => running.close());
  return running.url;
}

async function lint(tarball: string) {
  const bin = (name: string) => join(root, "node_modules/.bin", name);
  await run(project(), bin("publint"), "run", tarball, "--strict");
  await run(project(), bin("attw"), tarball, "--no-definitely-typed");
}

/** Uses a date, a view, pages, a stream and each kind of error. */
const tour = `async function tour(sdk, options) {
  const client = sdk.createClient(options);
  const { status, value } = await sdk.withResponse(client.storage.add({ bottle: { name: "Tour", vintage: 2020 } }));
  const { id, addedAt } = value.bottle;
  const { view } = await client.storage.show({ id, view: "tiny" });
  const ids = [];
  for await (const bottle of client.storage.list.all({ limit: 1 })) ids.push(bottle.id);
  let message;
  const onResponse = () => void client.storage.add({ bottle: { name: "News", vintage: 2021 } });
  for await (message of client.storage.watch({ onResponse })) break;
  await client.storage.remove({ id });
  const { error } = await sdk.attempt(client.storage.show({ id }));
  const invalid = await client.storage.show({ id: "no" }).catch((error) => error);
  const unsent = await client.storage.show({ id: "" }).catch((error) => error);
  const errors = [error instanceof sdk.NotFoundError, invalid instanceof sdk.ServiceError, unsent instanceof sdk.ClientError];
  return JSON.stringify([status, addedAt instanceof Date, view, ids.includes(id), message.name, errors]);
}\n`;
const toured = JSON.stringify([201, true, "tiny", true, "News", [true, true, true]]);

test("the page on SDKs leads to a package that works everywhere", { timeout }, async () => {
  const key = randomBytes(32);
  const url = await listen(createCellar(key, recordingLogger()).use(cors({ origins: "*" })));
  const jwt = await signToken(key, "owner", ["read", "write"]);
  vi.stubEnv("CELLAR_URL", url).stubEnv("CELLAR_JWT", jwt);
  onTestFinished(() => void vi.unstubAllEnvs());

  const top = project();
  const [cellar, customer] = [join(top, "cellar"), join(top, "customer")];
  mkdirSync(join(cellar, "node_modules/.bin"), { recursive: true });
  symlinkSync(goatsBin, join(cellar, "node_modules/.bin/goats"));
  cpSync(join(root, "examples/cellar/design.ts"), join(cellar, "design.ts"));
  const outputs = await followPage(section(page("docs/sdks.md"), "Make the package"), cellar);
  expect(outputs["node try.mjs"]).toBe("Old Orchard 2019\nno_match\n");
  expect((await goats(cellar, "gen", "--check")).code).toBe(0);
  await lint(join(cellar, "sdk/typescript/acme-cellar-1.0.0.tgz"));

  const installed = tree(join(customer, "node_modules"));
  expect(readdirSync(join(customer, "node_modules")).sort()).toEqual([".package-lock.json", "@acme"]);
  expect(Buffer.byteLength(Object.values(installed).join(""))).toBeLessThan(500_000);

  const firstCall = codeBlocks(installed["@acme/cellar/README.md"]!).find(({ language }) => language === "ts")!.code;
  const typed = `import { attempt, createClient, type Bottle } from "@acme/cellar";
    export const missing = async (bottle: Bottle): Promise<string | undefined> =>
      (await attempt(createClient().storage.show(bottle))).error?.meta.id;
    // @ts-expect-error The types are real.
    void createClient().storage.show({ id: 1 });`;
  put(customer, {
    "readme.mjs": firstCall.replace("TOKEN", jwt).replace("createClient({", `$& url: "${url}",`),
    "tour.mjs": `import * as sdk from "@acme/cellar";\n${tour}console.log(await tour(sdk));`,
    // The second tour calls through CommonJS, and checks with the ES modules' classes and helpers.
    "tour.cjs": `const sdk = require("@acme/cellar");\n${tour}tour(sdk).then(console.log)
      .then(() => import("@acme/cellar")).then((esm) => tour({ ...esm, createClient: sdk.createClient })).then(console.log);`,
    "typed.mts": typed,
    "typed.cts": typed,
  });
  expect(await run(customer, "node", "readme.mjs")).toContain("Old Orchard");
  expect(await run(customer, "node", "tour.mjs")).toBe(`${toured}\n`);
  expect(await run(customer, "node", "--no-experimental-require-module", "tour.cjs")).toBe(`${toured}\n${toured}\n`);
  const bun = (await installTools("runtimes"))("bun/bin/bun.exe");
  expect(await start(customer, [bun, "--no-install", "tour.mjs"], offline).ended).toMatchObject({
    stdout: `${toured}\n`,
  });
  const compilerOptions = { rootDir: customer, skipLibCheck: false, verbatimModuleSyntax: false };
  const sources = ["typed.mts", "typed.cts"].map((name) => join(customer, name));
  expect(
    await compile(sources, { compiler: usersCompiler, lib: ["es2023", "dom"], types: [], compilerOptions }),
  ).toEqual([]);

  const script = await bundle(
    `import * as sdk from "@acme/cellar";\n${tour}globalThis.tour = (options) => tour(sdk, options);`,
    customer,
  );
  expect(script).not.toContain("CELLAR_JWT");
  const site = await servePage(script);
  onTestFinished(() => site.close());
  const tab = await openTab();
  await tab.page.goto(site.url);
  expect(await tab.page.evaluate((options) => globalThis.tour(options), { url, credentials: { jwt } })).toBe(toured);
});

test("an SDK with a CLI, subpaths and a WebSocket brings what they need", { timeout }, async () => {
  const design = `import { api, method, service } from "goats/dsl";
    import * as z from "zod";
    const echo = method({ streamingPayload: z.string(), streamingResult: z.string(), http: "GET /echo" });
    const double = method({ payload: { n: z.int() }, result: z.int(), http: "GET /double/{n}" });
    export default api("parrot", { services: [service("parrot", { methods: { echo, double } })] });`;
  const parrot = { echo: (messages) => messages, double: ({ n }) => 2 * n };
  const url = await listen((await build(design)).createServer({ services: { parrot } }));
  const config =
    'export default { sdks: [{ language: "typescript", name: "parrot", out: "sdk", emit: { cli: true, query: true, schemas: true } }] };';
  const sdk = join(project({ "design.ts": design, "goats.config.ts": config }), "sdk");
  await goats(join(sdk, ".."), "gen");
  const unbuilt = await start(sdk, ["node", "build.js"]).ended;
  expect(unbuilt).toMatchObject({ code: 1, stderr: expect.stringContaining("Run npm install") });
  await run(sdk, "npm", "install");
  await run(sdk, "npm", "pack");
  await lint(join(sdk, "parrot-0.0.1.tgz"));

  const customer = project({
    "package.json": "{}",
    "echo.cjs": `const { parrot } = require("parrot").createClient({ url: "${url}" });
      (async () => { for await (const text of parrot.echo((async function* () { yield "hi"; })())) console.log(text); })();`,
  });
  await run(customer, "npm", "install", join(sdk, "parrot-0.0.1.tgz"));
  expect(await run(customer, "npx", "parrot", "parrot", "double", "--n", "21", "--url", url)).toBe("42\n");
  expect(await run(customer, "node", "echo.cjs")).toBe("hi\n");
  const subpaths =
    'typeof require("parrot/query").createQueries + typeof require("parrot/schemas").ParrotDoublePayloadSchema';
  expect(await run(customer, "node", "-p", subpaths)).toBe("functionobject\n");
  for (const source of ['export * from "parrot";', 'export default require("parrot");'])
    expect(await bundle(source, customer)).not.toMatch(/commander|PerMessageDeflate|PARROT_URL/);
});
