import { readdirSync } from "node:fs";
import { join } from "node:path";
import { root } from "../../support/build.js";

export const corpusFolder = join(root, "node_modules/@readme/oas-examples");

/** The OpenAPI 3.0 and 3.1 documents of `@readme/oas-examples` in one format, from its folder. */
export function corpus(format: "json" | "yaml") {
  return ["3.0", "3.1"].flatMap((version) =>
    readdirSync(join(corpusFolder, version, format), { recursive: true, encoding: "utf8" })
      .filter((path) => path.endsWith(`.${format}`))
      .map((path) => join(version, format, path)),
  );
}
