import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { build, freshFolder, root } from "../support/build.js";
import { goats, put, start } from "../support/project.js";
import { echoing, refusal, run } from "./running.js";

const source = readFileSync(new URL("designs/refined.ts", import.meta.url), "utf8");

describe("through the server and the client", async () => {
  const built = await build(source);
  const { client } = await run(built, { desk: echoing("book") });
  const [early, late] = [new Date(1), new Date(2)];

  test("a refinement sees decoded values, in its place among the rewrites", async () => {
    const stays = [{ from: early, to: late }];
    expect(await client.desk.book({ code: " ab", stays })).toEqual({ code: "AB", stays });
  });

  test("each refusal has its place, path and message", async () => {
    const call = client.desk.book({ code: "a", stays: [{ from: late, to: early }], guests: ["a", "a"] });
    await expect(call).rejects.toMatchObject({
      name: "invalid_value",
      issues: [
        { in: "query", path: ["code"], message: "Codes come in pairs" },
        { in: "body", path: ["stays", 0, "to"], message: "Leave after you arrive" },
        { in: "body", path: ["guests", 1], message: "Listed twice" },
      ],
    });
    await expect(client.desk.book({ code: "ab", extras: "null" })).rejects.toEqual(refusal("invalid_value"));
  });

  test("what a refinement does to a record that it refuses does not reach the union's next member", async () => {
    expect((await client.desk.book({ code: "ab", beds: { single: 1 } })).beds).toEqual({ single: 1 });
  });

  test("a refinement that throws is a fault", async () => {
    await expect(client.desk.book({ code: "ab", extras: "{" })).rejects.toMatchObject({ name: "fault" });
  });

  test("validateResults runs them on results", async () => {
    const services = { desk: { book: () => ({ code: "ab", stays: [{ from: late, to: early }] }) } };
    expect((await (await run(built, services)).client.desk.book({ code: "ab" })).stays).toHaveLength(1);
    const strict = await run(built, services, { validateResults: true });
    await expect(strict.client.desk.book({ code: "ab" })).rejects.toMatchObject({ name: "fault" });
  });

  test("only the server imports the design", () => {
    const importers = built.files.filter(({ contents }) => /from "[./]+design\.js"/.test(contents));
    expect(importers.map(({ path }) => path)).toEqual(["server.ts"]);
  });
});

test("a server takes a changed closure as it is, and refuses a changed structure until goats gen runs", async () => {
  const main = `
    import { createClient } from "./gen/client.js";
    import { createServer } from "./gen/server.js";
    const server = createServer({ services: { desk: { book: (booking) => booking } } });
    const client = createClient({ url: "http://localhost", fetch: server.fetch });
    console.log(await client.desk.book({ code: "abc" }).then(({ code }) => code, ({ message }) => message));
  `;
  const folder = put(await freshFolder("refined-"), { "design.ts": source, "main.ts": main });
  const runMain = () => start(folder, [process.execPath, join(root, "node_modules/tsx/dist/cli.mjs"), "main.ts"]).ended;

  expect(await goats(folder, "gen")).toMatchObject({ code: 0 });
  expect(await runMain()).toMatchObject({ code: 0, stdout: "Codes come in pairs\n" });

  put(folder, { "design.ts": source.replace("% 2", "% 3") });
  expect(await runMain()).toMatchObject({ code: 0, stdout: "ABC\n" });

  put(folder, { "design.ts": source.replace(".trim()", '.trim().refine((code) => code !== "abc", "Taken")') });
  expect(await runMain()).toMatchObject({ code: 1, stderr: expect.stringMatching(/design has changed.*goats gen/) });

  expect(await goats(folder, "gen")).toMatchObject({ code: 0 });
  expect((await runMain()).stdout).toMatch(/^Taken/);
});
