import { join } from "node:path";
import { vi } from "vitest";
import { runExample } from "../../../cli/example/run.js";
import { runGen } from "../../../cli/gen/run.js";

/** Runs `goats gen` and `goats example` in a folder, and gives the warnings and errors. */
export async function example(folder: string, out = join(folder, "src")) {
  const [design, gen] = [join(folder, "design.ts"), join(folder, "gen")];
  const quiet = vi.spyOn(console, "log").mockImplementation(() => undefined);
  const printed = vi.spyOn(console, "error").mockImplementation(() => undefined);
  try {
    await runGen({ design, out: gen, importExtension: "js" });
    await runExample({ design, out, gen, importExtension: "js" });
    return printed.mock.calls.join("\n");
  } finally {
    quiet.mockRestore();
    printed.mockRestore();
  }
}

/** The lines of `before` that are not in `after`, in the same order. */
export function lostLines(before: string, after: string) {
  const rest = after.split("\n");
  return before.split("\n").filter((line) => rest.splice(0, rest.indexOf(line) + 1).length === 0);
}
