import { describe, expect, test } from "vitest";
import { compile } from "../support/compile.js";
import { awkward } from "./design.js";
import { commandsIn, exampleIn, install, shell } from "./run.js";
import { gen, shop } from "./shop.js";

const help = async (command: string, options = {}) => (await shop(command, options)).stdout.replace(/ +/g, " ");

test("the generated CLI compiles", async () => {
  expect(await compile([gen.dir])).toEqual([]);
});

test("the program's help lists services, credentials and global flags", async () => {
  const text = await help("--help", { name: "store" });
  expect(text).toContain("Usage: store <service> <method> [flags]\n\nA shop");
  expect(text).toContain("A shop\n\nServices:\n values Takes values of every kind");
  expect(text).toContain("--api-key <key> API key (env: SHOP_API_KEY)");
  expect(text).toContain("--url <url> Where the API is (env: SHOP_URL)");
  expect(await shop("--version")).toMatchObject({ code: 0, stdout: "1.2.3\n" });
});

test("a service's help lists its methods", async () => {
  const text = await help("values --help");
  expect(text).toContain("create Make a thing");
  expect(text).toContain("by-id DELETE /things/{id} (deprecated)");
  expect(await help("help values")).toBe(text);
});

test("a method's help has types, defaults, constraints and choices", async () => {
  const text = await help("values create --help");
  expect(text).toContain(awkward);
  expect(text).toContain("--name <string> Name on the label (required; at least 1 character, at most 100 characters)");
  expect(text).toContain("--count <integer> (required; at most 10)");
  expect(text).toContain('--color <choice> (choices: red, white, "dry rosé"; default: "red")');
  expect(text).toContain("--owner <json> Who has it");
  expect(text).toContain("--owner.first-name <string> Given name (required)");
  expect(text).toContain("--active [true|false] (default: true)");
  expect(text).toContain("--old <string> (deprecated)");
  expect(text).not.toMatch(/--jwt|--all|--save/);
  const nested = await help("values any -h");
  expect(nested).toContain("--items <json> (repeatable; {id: integer, name: string})");
  expect(nested).toContain("--owner.first-name <string> Given name (required in --owner)");
  expect(await help("results fail -h")).toContain("Errors:\n not_found (status 404)\n");
  expect(await help("secure both -h")).toContain("Takes --api-key (env: SHOP_API_KEY) and --login (env: SHOP_LOGIN).");
});

test.each(commandsIn((await shop("values -h")).stdout, "Methods"))("the example of %s runs", async (method) => {
  const { argv } = await exampleIn((await shop(`values ${method} -h`)).stdout, "shop");
  expect(await shop(argv)).toMatchObject({ code: 0, sent: [expect.anything()] });
});

test("an example says the design's own values exactly", async () => {
  const { argv } = await exampleIn((await shop("values demanding -h")).stdout, "shop");
  expect((await shop(argv)).sent).toMatchObject([{ payload: awkward, lines: "a\nb\u001b", none: [], nothing: null }]);
});

describe("completion", async () => {
  const env = await install(gen, "shop");

  test.each([
    ["re", ["results"]],
    ["--url values secure ", ["token", "both"]],
    ["values create --owner.", ["--owner.first-name", "--owner.age"]],
    ["values create --active --color w", ["white"]],
    ["values create --color=r", ["--color=red"]],
    ["values create --name ", []],
    ["values create --al", []],
    ["results list --al", ["--all"]],
    ["-o js", ["json", "jsonl"]],
    ["completion ", ["bash", "zsh", "fish"]],
  ])("of %j", async (line, words) => {
    const { stdout } = await shop(["__complete", "zsh", ...line.split(" ")]);
    expect(stdout.match(/^[^\t\n]+/gm) ?? []).toEqual(words);
  });

  test("works in bash", async () => {
    const script = `eval "$(shop completion bash)"
      complete_words() {
        COMP_WORDS=(shop "$@"); COMP_CWORD=$#
        "$(complete -p shop | sed 's/.*-F \\([^ ]*\\).*/\\1/')"; echo "\${COMPREPLY[*]}"
      }
      complete_words values c; complete_words values create --color = d`;
    expect(await shell(script, { program: "bash", env })).toEqual({
      code: 0,
      stderr: "",
      stdout: "create clash\ndry\\ rosé\n",
    });
  });
});
