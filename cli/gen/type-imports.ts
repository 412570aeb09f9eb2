// The design names a service's type by `.meta({ type: { name, from } })`, and nothing loads that path but the compiler.
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import type { GeneratedFile } from "../../codegen/emit/module.js";
import { displayPath, paint } from "../terminal.js";

const withServiceTypes = /^(server-types|interceptors|services\/[^/]+\/service)\.ts$/;
const endings = ["", ".ts", ".tsx", ".mts", ".cts", ".d.ts", ".d.mts", ".d.cts", ".js", ".jsx", ".mjs", ".cjs"];

/** Call it once the files are written, since they also import each other. */
export function warnOfMissingTypes(folder: string, files: readonly GeneratedFile[]): void {
  const targets = files
    .filter(({ path }) => withServiceTypes.test(path))
    .flatMap(({ path, contents }) =>
      Array.from(contents.matchAll(/^(?:import .*|\}) from "(\.[^"]*)";$/gm), ([, from = ""]) =>
        join(folder, dirname(path), from),
      ),
    );
  for (const target of new Set(targets)) {
    const stem = target.replace(/\.[cm]?[jt]sx?$/, "");
    if (endings.some((ending) => existsSync(stem + ending))) continue;
    console.error(
      `${paint("yellow", "warning")}: A .meta({ type }) leads to ${displayPath(target)}, which is not there. ` +
        "Correct its from, which starts from the design's file, wherever the schema is written.",
    );
  }
}
