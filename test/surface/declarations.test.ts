import { join } from "node:path";
import { expect, test } from "vitest";
import { project } from "../support/project.js";
import { describeModules } from "./declarations.js";

function recordOf(file: string, options: string) {
  const folder = project({
    "index.d.ts": `export { run as start } from "./${file}.js";`,
    [`${file}.d.ts`]: `${options}\nexport declare function run(options: Options): void;\nexport declare const hidden: 1;`,
  });
  return describeModules({ main: join(folder, "index.d.ts") }, folder);
}

test("the record has the types that an export reaches, and neither comments nor the names of files", () => {
  const record =
    "# main\nvalue start = run\n\n# Declarations\n\ntype Options = string;\n\nfunction run(options: Options): void;\n";
  expect(recordOf("a", "export type Options = string;")).toBe(record);
  expect(recordOf("b", "/** Reworded. */\nexport type Options = string;")).toBe(record);
  expect(recordOf("a", "export type Options = number;")).toBe(record.replace("string", "number"));
});
