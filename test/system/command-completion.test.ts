import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { expect, test } from "vitest";
import { install, shell } from "../command/run.js";
import { gen } from "../command/shop.js";

const env = { ...(await install(gen, "shop")), TERM: "dumb" };
await writeFile(join(gen.project, "bottle.json"), "{}");

const cases = [
  ["val", "values"],
  ["values cr", "values create"],
  ["values create --owner.f", "values create --owner.first-name"],
  ["values create --color w", "values create --color white"],
  ["values create --color=w", "values create --color=white"],
  ["values create --color d", "values create --color dry rosé"],
  ["values create --name bot", "values create --name bottle.json"],
  ["values create --payload @bot", "values create --payload @bottle.json"],
];

/** Types into an interactive shell on a terminal of zsh's making. After Tab, `echo` goes before the line. */
async function pressTab(start: string, setup: string) {
  const script = `zmodload zsh/zpty
    zpty session ${start}
    zpty -w session "$SETUP; echo set''up"
    zpty -r session output '*setup*'
    for line in "\${(@f)LINES_TO_TYPE}"; do
      zpty -w session "shop $line"$'\\t\\C-a'"echo beg''in "$'\\C-e'" e''nd"
      zpty -r session output '*begin shop * end*'
      print -r -- "\${\${output##*begin shop }%% end*}"
    done
    zpty -d session`;
  const variables = { ...env, SETUP: setup, LINES_TO_TYPE: cases.map(([typed]) => typed).join("\n") };
  const { stdout } = await shell(script, { program: "zsh", env: variables, cwd: gen.project, timeout: 100_000 });
  return stdout.trimEnd().split("\n");
}

const completed = cases.map(([, line]) => line);

test("Tab completes in bash", async () => {
  expect(await pressTab("bash --norc -i", "source <(shop completion bash)")).toEqual(completed);
});

test("Tab completes in zsh", async () => {
  const setup = "bindkey -e; autoload compinit; compinit -u -D; source <(shop completion zsh)";
  expect(await pressTab("zsh -f -i", setup)).toEqual(completed);
});

test("fish completes, with descriptions", async () => {
  const asks = cases.map(([typed]) => `complete -C 'shop ${typed}'`);
  const script = ["shop completion fish | source", ...asks].join("\n");
  const { stdout, stderr } = await shell(script, { program: "fish", env, cwd: gen.project });
  expect(stderr).toBe("");
  expect(stdout.match(/^[^\t\n]+/gm)).toEqual([
    "values",
    "create",
    "--owner.first-name",
    "white",
    "--color=white",
    "dry rosé",
    "bottle.json",
    "@bottle.json",
  ]);
  expect(stdout).toContain("create\tMake a thing");
});
