import { expect, test } from "vitest";
import { runIn } from "../command/run.js";
import { rolled } from "../support/random/index.js";
import { fuzz, leak, mutate, tokens } from "./mutations.js";
import { gen, server, tree } from "./target.js";

const commands = [
  "query --text a --count -1 --ratio=1.5 --on=false --at 2030-01-31T09:30:00Z --big 12 --ids 1 --ids 2",
  'query --range.from 1 --range.to 2 --by {"a":["b"]} --output table',
  "path --count 1 --ids 1 --name a --ext b --rest c/d --dry-run",
  "headers --text a --since 2030-01-31T09:30:00Z -H a:b --timeout 10m --retries 0 -v",
  "cookies --text a;b --ids 1 --output yaml",
  "secured --token good --text a -v",
  `tree --payload ${JSON.stringify({ ...tree, raw: undefined })} --count 2`,
  "tree --payload {count:\t1,\tkids:\t[&a\t{on:\ttrue},\t*a],\textra:\t!!str\t1} --output table",
  'tree --shape {"kind":"dot"} --extra [1] --pair [1,null] --either 1',
  "tree --payload -",
  "tree --help",
].map((line) => line.split(" "));
const everyWord = commands.flat();

const commandLines = rolled((dice) => {
  const [name, ...words] = dice.pick(commands);
  for (let left = 1 + dice.below(2); left > 0; left--) {
    const at = dice.below(words.length);
    const word = words[at] ?? "";
    words.splice(
      at,
      1,
      ...dice.pick([
        [mutate(word, dice)],
        [mutate(word, dice)],
        [],
        [word, word],
        [word, dice.pick(everyWord)],
        [dice.pick(tokens)],
      ]),
    );
  }
  // No process gets a NUL in an argument, and `@` would name a file of this machine.
  return {
    argv: ["echo", name!, ...words].map((word) => word.replace(/[\0@]/g, "")),
    input: mutate("count: 1\nkids:\n  - on: true\n", dice),
  };
});

test("a command line ends in an exit code, never in a stack trace", async () => {
  const client = { url: "http://localhost", fetch: server.fetch };
  const codes = await fuzz(commandLines, 700, async ({ argv, input }) => {
    const { code, stderr } = await runIn(gen, argv, { input, client });
    expect(stderr).not.toMatch(leak);
    expect(stderr).not.toContain("status 500");
    expect(code === 0 || stderr !== "", "a failure says why").toBe(true);
    return code;
  });
  expect([...codes]).toEqual(expect.arrayContaining([0, 1, 2]));
});
