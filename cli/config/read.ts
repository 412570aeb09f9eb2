import { dirname, resolve } from "node:path";
import { failWith } from "../diagnostics.js";
import { loadModule } from "../load/module.js";
import type { OnInput } from "../load/sources.js";
import { displayPath } from "../terminal.js";
import { checkConfig, keyName, type CheckedConfig, type Mistake } from "./schema.js";

/** Prints each mistake at its line of the config file, and ends the command. */
export async function failInConfig(file: string, mistakes: readonly Mistake[]): Promise<never> {
  const { locateKey } = await import("./locate.js");
  return failWith(
    mistakes.map(({ key, ...rest }) => ({
      severity: "error",
      ...rest,
      place: { path: "", location: locateKey(file, key) },
    })),
    file,
  );
}

function sharedFolders(folder: string, { out, sdks }: CheckedConfig): Mistake[] {
  const outputs = [{ key: ["out"], out }, ...sdks.map((sdk, index) => ({ key: ["sdks", index, "out"], out: sdk.out }))];
  return outputs.flatMap((output) => {
    const first = outputs.find((other) => resolve(folder, other.out) === resolve(folder, output.out));
    if (!first || first === output) return [];
    const message = `${keyName(output.key)} is the same folder as ${keyName(first.key)}`;
    return [{ key: output.key, code: "invalid-option", message, help: 'Give this SDK an "out" of its own.' }];
  });
}

/** Runs a config file and checks it. Its paths stay as they are written. */
export async function readConfig(file: string, onInput?: OnInput): Promise<CheckedConfig> {
  const { exports, fail } = await loadModule(file, onInput);
  if (exports.default === undefined) {
    const message = `${displayPath(file)} has no default export`;
    const help = "End the file with: export default defineConfig({ ... });";
    return failInConfig(file, [{ key: [], code: "no-default-export", message, help }]);
  }
  let checked: CheckedConfig | Mistake[];
  try {
    // A promise has no keys, so it would pass for an empty config.
    checked = checkConfig(await Promise.resolve(exports.default));
  } catch (thrown) {
    return fail(thrown, "goats reads every key of the config, so none may throw.");
  }
  if (Array.isArray(checked)) return failInConfig(file, checked);
  const clashes = sharedFolders(dirname(file), checked);
  return clashes.length > 0 ? failInConfig(file, clashes) : checked;
}
