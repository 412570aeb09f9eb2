import { existsSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { goats, goatsBin, project, put, smallDesign, start, tree } from "../support/project.js";

test("follows a renamed service, and --check names what is stale without writing", async () => {
  const folder = project({ "design/index.ts": smallDesign("kept", "old") });
  expect(await goats(folder, "gen")).toMatchObject({ code: 0, stderr: "" });
  expect(await goats(folder, "gen", "--check")).toMatchObject({ code: 0, stdout: "gen is up to date.\n" });

  const before = tree(put(folder, { "design/index.ts": smallDesign("kept", "fresh") }));
  const { code, stdout } = await goats(folder, "gen", "--check");
  expect(code).toBe(1);
  expect(stdout).toMatch(/^missing +gen.services.fresh.service\.ts$/m);
  expect(stdout).toMatch(/^obsolete gen.services.old.service\.ts$/m);
  expect(stdout).toMatch(/^changed +gen.openapi\.json$/m);
  expect(stdout).not.toContain("kept");
  expect(tree(folder)).toEqual(before);

  await goats(folder, "gen");
  const services = Object.keys(tree(join(folder, "gen/services"))).map((path) => path.split("/")[0]);
  expect(new Set(services)).toEqual(new Set(["fresh", "kept"]));
});

test("warns of a type's path that starts from the schema's file, and not from the design's", async () => {
  const money = (from: string) => `import * as z from "zod";
    export class Money {}
    export const Price = z.string().transform(() => new Money()).meta({ type: { name: "Money", from: "${from}" } });`;
  const folder = project({
    "lib/money.ts": money("./money.js"),
    "design.ts": `import { api, method, service } from "goats/dsl";
      import { Price } from "./lib/money.js";
      const pay = method({ payload: { price: Price }, http: "POST /" });
      export default api("shop", { services: [service("till", { methods: { pay } })] });`,
  });
  expect((await goats(folder, "gen")).stderr).toMatch(/^warning: .* leads to money\.js, which is not there/);
  put(folder, { "lib/money.ts": money("./lib/money.js") });
  expect(await goats(folder, "gen")).toMatchObject({ code: 0, stderr: "" });
});

test("gives the same bytes with a BOM and CRLF, in an odd folder, another locale and another time zone", async () => {
  const design = smallDesign("Inbox", "zebra", "apple");
  const odd = "d\u00e9j\u00e0 vu #1 100%";
  const folder = project({
    "plain/design.ts": design,
    [`${odd}/design.ts`]: `\ufeff${design.replaceAll("\n", "\r\n")}`,
  });
  await goats(join(folder, "plain"), "gen");
  const env = { LC_ALL: "tr_TR.UTF-8", TZ: "Pacific/Auckland" };
  await start(join(folder, odd), [process.execPath, goatsBin, "gen"], env).ended;
  expect(tree(join(folder, odd, "gen"))).toEqual(tree(join(folder, "plain/gen")));
});

test("three mistakes get three messages with their lines, and gen/ is untouched", async () => {
  const folder = project({ "design.ts": smallDesign("a") });
  await goats(folder, "gen");
  const design = `import { api, method, service } from "goats/dsl";
import * as z from "zod";
const one = method({ payload: { id: z.int() }, http: "GET /one/{key}" });
const two = method({ secuirty: "none", http: "GET /two" });
const three = method({ result: { tags: z.set(z.string()) }, http: "GET /three" });
export default api("bad", { services: [service("a", { methods: { one, two, three } })] });
`;
  const before = tree(put(folder, { "design.ts": design }));
  const { code, stderr } = await goats(folder, "gen");
  expect(code).toBe(1);
  expect(stderr.match(/design\.ts:\d+/g)).toEqual(["design.ts:3", "design.ts:4", "design.ts:5"]);
  for (const line of design.split("\n").slice(2, 5)) expect(stderr).toContain(line);
  expect(stderr.match(/^error\[[a-z-]+\]: .+/gm)).toHaveLength(3);
  expect(stderr.match(/^ {2}help: .+/gm)).toHaveLength(3);
  expect(stderr).toMatch(/goats: design\.ts has 3 errors\.\n$/);
  expect(tree(folder)).toEqual(before);
});

test("--out . leaves the user's files alone, and --import-extension spells the imports", async () => {
  const mine = { "design.ts": smallDesign("a"), "services/a/mine.ts": "mine" };
  const folder = project({ ...mine, "server.ts": "my server" });
  const refused = await goats(folder, "gen", "--out", ".");
  expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining("\n  server.ts\n") });
  expect(tree(folder)).toEqual({ ...mine, "server.ts": "my server" });

  rmSync(join(folder, "server.ts"));
  await goats(folder, "gen", "--out", ".", "--import-extension", "ts");
  expect(tree(folder)).toMatchObject({ ...mine, "index.ts": expect.stringContaining('/service.ts";') });
});

test("ends though the design leaves a timer running, and says so when the design can never finish", async () => {
  const design = smallDesign("a");
  const folder = project({
    "timer.ts": `${design}setInterval(() => {}, 1000);`,
    "stuck.ts": `${design}await new Promise(() => {});`,
  });
  expect(await goats(folder, "gen", "stuck.ts")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("never settles"),
  });
  expect(await goats(folder, "gen", "timer.ts")).toMatchObject({ code: 0, stdout: expect.stringContaining("written") });
});

test("all of a long output reaches a pipe before the command ends", async () => {
  const folder = project({ "design.ts": `${smallDesign("a")}console.log("x".repeat(2 ** 22));` });
  expect((await goats(folder, "gen")).stdout.slice(2 ** 22)).toMatch(/^\ngen: \d+ files written\.\n$/);
});

test.each([["gen", "--out"], ["init"]])("says what to do when a file has the folder's name: %s", async (...args) => {
  const files = { "design.ts": smallDesign("a"), taken: "mine" };
  const folder = project(files);
  const stderr = expect.stringMatching(/taken.*\nA file stands where a folder must be/);
  expect(await goats(folder, ...args, "taken")).toMatchObject({ code: 1, stderr });
  expect(tree(folder)).toEqual(files);
});

test.each([
  [["gen"], "There is no design at design.ts or design"],
  [["gen", "--import-extension", "mjs"], "js, ts, none"],
  [["gen", "--watch", "--check"], "cannot be used with"],
  [["gne"], "Did you mean gen?"],
])("wrong usage exits 2: %j", async (args, message) => {
  expect(await goats(project(), ...args)).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
});

test("prints its version, and is quiet when its reader has left", async () => {
  expect(await goats(project(), "--version")).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/^\d+\.\d+\.\d+/),
  });
  const { child, ended } = start(project(), [process.execPath, goatsBin, "--help"]);
  child.stdout!.destroy();
  expect(await ended).toMatchObject({ code: 0, stderr: "" });
});

/** Loaded before the command: it sends its own process SIGKILL in the middle of the write that `KILL_AT` counts. */
const killer = `import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";
const { writeFileSync } = fs;
let writes = 0;
fs.writeFileSync = (path, contents, options) => {
  if (!String(path).includes("gen") || ++writes < Number(process.env.KILL_AT)) return writeFileSync(path, contents, options);
  writeFileSync(path, contents.slice(0, contents.length / 2), options);
  process.kill(process.pid, "SIGKILL");
};
syncBuiltinESMExports();
`;

test.each([1, 9])(
  "SIGKILL in the middle of write %i leaves whole files, and the next run mends the folder",
  async (count) => {
    const [older, newer] = [smallDesign("kept", "old"), smallDesign("kept", "fresh")];
    const folder = project({ "design.ts": newer, "killer.mjs": killer });
    const gen = join(folder, "gen");
    await goats(folder, "gen");
    const after = tree(gen);
    await goats(put(folder, { "design.ts": older }), "gen");
    const before = tree(gen);

    put(folder, { "design.ts": newer });
    const { child, ended } = start(folder, [process.execPath, "--import", "./killer.mjs", goatsBin, "gen"], {
      KILL_AT: String(count),
    });
    await ended;
    expect(child.signalCode).toBe("SIGKILL");
    expect(readdirSync(gen)).toContain(`.goats-draft-${child.pid}`);
    for (const [path, contents] of Object.entries(tree(gen))) {
      if (!path.startsWith(".goats-")) expect([before[path], after[path]], path).toContain(contents);
    }

    await goats(put(folder, { "design.ts": older }), "gen");
    expect(tree(gen)).toEqual(before);
    expect(existsSync(join(gen, "services/fresh"))).toBe(false);
  },
);
