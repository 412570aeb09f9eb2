import { join } from "node:path";
import { expect, test } from "vitest";
import { root } from "../support/build.js";
import { goats, project, smallDesign, tree } from "../support/project.js";

const plugin = (body: string) => `export default {\n  name: "mine",\n  generate({ openapi, files }) { ${body} },\n};`;

test("runs plugins in order, from a package and a file, and removes their output once they are dropped", async () => {
  const folder = project({
    "design.ts": smallDesign("a"),
    "node_modules/paths/package.json": '{ "type": "module", "exports": { "import": "./index.js" } }',
    "node_modules/paths/index.js": plugin(
      'return [...files, { path: "x/paths.txt", contents: Object.keys(openapi.paths).join() }];',
    ),
    "shout.ts": plugin(
      'return files.map((file) => file.path.endsWith(".txt") ? { ...file, contents: file.contents + "!" } : file);',
    ),
  });
  expect(await goats(folder, "gen", "--plugin", "paths", "--plugin", "shout.ts")).toMatchObject({ code: 0 });
  expect(tree(folder)["gen/x/paths.txt"]).toBe("/a!");
  await goats(folder, "gen");
  expect(Object.keys(tree(folder))).not.toContain("gen/x/paths.txt");
});

test.each([
  [plugin('throw new Error("broken");'), /Error: broken\n +--> plugin\.ts:3:/],
  [plugin('return [{ path: "../design.ts", contents: "" }];'), /goats: .*"\.\.\/design\.ts"/],
  [plugin('return [{ path: ".goats-files", contents: "" }];'), /may not write \.goats-files/],
  ["export default 1;", /is not a plugin/],
])("a faulty plugin is named, and nothing is written: %#", async (source, message) => {
  const files = { "design.ts": smallDesign("a"), "plugin.ts": source };
  const folder = project(files);
  expect(await goats(folder, "gen", "--plugin", "plugin.ts")).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(message),
  });
  expect(tree(folder)).toEqual(files);
});

test("a plugin that cannot be found is wrong usage", async () => {
  const outcome = await goats(project({ "design.ts": smallDesign("a") }), "gen", "--plugin", "./absent.ts");
  expect(outcome).toMatchObject({ code: 2, stderr: expect.stringContaining("There is no plugin ./absent.ts") });
});

test("the Markdown plugin writes a reference whose links all lead to a heading", async () => {
  const folder = project();
  const [design, markdown] = [join(root, "examples/cellar"), join(root, "examples/plugin-markdown/plugin.ts")];
  await goats(folder, "gen", design, "--plugin", markdown);
  const reference = tree(folder)["gen/reference.md"]!;
  expect(reference).toContain("### GET /bottles/{id}\n\nShow one bottle");
  expect(reference).toContain("| name | string | yes | Name on the label |");
  const links = [...reference.matchAll(/\[(\w+)\]\(#/g)].map(([, name]) => name);
  expect(links).toContain("Winery");
  for (const name of links) expect(reference).toContain(`\n### ${name}\n`);
});
