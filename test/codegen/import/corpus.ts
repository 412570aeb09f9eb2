import { readdirSync } from "node:fs";
import { join } from "node:path";
import { root } from "../../support/build.js";

export const corpusFolder = join(root, "node_modules/@readme/oas-examples");

/** The Swagger 2 and OpenAPI 3 documents of `@readme/oas-examples` in one format, from its folder. */
export function corpus(format: "json" | "yaml") {
  return ["2.0", "3.0", "3.1"].flatMap((version) =>
    readdirSync(join(corpusFolder, version, format), { recursive: true, encoding: "utf8" })
      .filter((path) => path.endsWith(`.${format}`))
      .map((path) => join(version, format, path)),
  );
}
