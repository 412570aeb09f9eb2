import { mkdtemp, readdir } from "node:fs/promises";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { awkward } from "../command/design.js";
import { shell } from "../command/run.js";
import * as shop from "../command/shop.js";
import * as store from "../command/store.js";

const env = { SHOP_JWT: "to'ken$x", SHOP_API_KEY: "k&e y/+é", SHOP_LOGIN: `ann:${"p'é:$w".repeat(20)}` };
const controls = "-a\r\n\u0001\u009b\t%s\\\n\n";
const photo = await store.saved('a "b";c,\\é.png', "photo");
const raw = await store.saved("it's raw", store.pattern(300));

describe.each(["sh", "bash", "zsh"])("the curl command, run by %s, sends the same request", (program) => {
  async function compare(run, received: unknown[], argv: string[], options = {}) {
    const direct = await run(argv, options);
    expect(direct).toMatchObject({ code: 0, stderr: "" });
    expect(direct.sent).not.toEqual([]);
    const { stdout: command, sent } = await run([...argv, "--dry-run"], options);
    expect(sent).toEqual([]);
    const outcome = await shell(command, { program, ...options, env: { PATH: process.env.PATH, ...env } });
    expect(outcome).toMatchObject({ code: 0, stdout: "" });
    expect(received).toEqual(direct.sent);
  }

  test.each([
    ["JSON", ["values", "any", "--zip", awkward, "--tags", "@file", "--big", "18446744073709551617"]],
    ["control codes", ["values", "any", "--zip", controls]],
    [
      "every place",
      [
        "values",
        "places",
        "--path",
        `a/${awkward}`,
        "--filter",
        `[a]{b}=${awkward}`,
        "--trace",
        "it's $a",
        "--session",
        awkward,
        "--text",
        "",
      ],
    ],
    ["an empty header", ["values", "places", "--path", "a", "--trace", ""]],
    ["a token", ["secure", "token"]],
    ["a key in the query and a password", ["secure", "both", "--q", "[1-3]{a,b}"]],
  ])("with %s", (_, argv) => compare(shop.shop, shop.received, argv, { env }));

  test.each([
    ["a form", ["upload", "--photo", photo, "--others", raw, "--title", `@${awkward}`, "--about.note", awkward]],
    ["control codes in a form", ["upload", "--photo", photo, "--title", "a\r\n\u0001b\r\n"]],
    ["a raw file", ["put", "--name", "a b", "--data", raw]],
    ["standard input", ["put", "--name", "a", "--data", "-"]],
    ["bytes", ["post", "--file", raw]],
    ["text", ["note", "--value", `${controls}\u0000${awkward}`]],
  ])("with %s", (_, argv) => compare(store.store, store.received, ["files", ...argv], { input: "piped\r\n" }));
});

test("a body too long for an argument is sent too", async () => {
  const zip = "é'".repeat(100_000);
  const { stdout } = await shop.shop(["values", "any", "--zip", zip, "--dry-run"]);
  await shell("sh", { input: stdout });
  expect(shop.received).toEqual([{ zip }]);
});

test("curl follows a stream of events", async () => {
  const { stdout } = await store.store("feed watch --count 1 --dry-run");
  expect((await shell(stdout)).stdout).toContain('data: {"n":1');
});

test("curl saves a download where --save says", async () => {
  const folder = await mkdtemp(join(store.gen.project, "it's "));
  for (const path of [folder, join(folder, "b $c.txt")]) {
    const { stdout } = await store.store(["files", "named", "--name", "a.txt", "--save", path, "--dry-run"]);
    expect((await shell(stdout)).code).toBe(0);
  }
  expect((await readdir(folder)).sort()).toEqual(["a.txt", "b $c.txt"]);
});
