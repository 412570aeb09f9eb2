import { expect, test } from "vitest";
import { goats, project, tree } from "../support/project.js";

const small = `openapi: 3.0.3
info: { title: Pets, version: 1.0 }
paths:
  /pets:
    get:
      responses:
        200:
          description: OK
          content:
            application/json:
              schema: { type: array, uniqueItems: true, items: { $ref: "models/pet.yaml" } }
`;
const files = { "api.yaml": small, "models/pet.yaml": "type: object\nproperties: { name: { type: string } }\n" };

function large(count: number) {
  const ref = (name: string) => ({ $ref: `#/components/schemas/${name}` });
  const operation = (index: number) => ({
    tags: [index % 2 ? "odd" : "even"],
    "x-note": index,
    servers: [],
    responses: { 200: { description: "OK", content: { "application/json": { schema: ref(index % 2 ? "Odd" : "Shared") } } } },
  });
  const schemas = { Shared: { type: "string" }, Odd: { type: "array", items: ref("Shared") } };
  const paths = Object.fromEntries(Array.from({ length: count }, (_, index) => [`/r${index}`, { get: operation(index) }]));
  return JSON.stringify({ openapi: "3.1.0", info: { title: "Large", version: "1" }, paths, components: { schemas } });
}

test("writes a design from YAML and the files beside it, and lists what it cannot say", async () => {
  const folder = project(files);
  const { code, stdout, stderr } = await goats(folder, "import", "api.yaml");
  expect(code).toBe(0);
  expect(stdout).toContain("Wrote design.ts. Imported whole: 0 of 1 operation.");
  expect(stderr).toContain("#/paths/~1pets/get/responses/200/content/application~1json/schema/uniqueItems");
  expect(tree(folder)["design.ts"]).toContain("export const Pet = z.object({ name: z.string().optional() })");
});

test("overwrites nothing unless told to", async () => {
  const folder = project({ ...files, "large.json": large(40), "design.ts": "mine", "other/services/odd.ts": "mine" });
  const before = tree(folder);
  for (const args of [["api.yaml"], ["large.json", "--out", "other.ts"]]) {
    const { code, stderr } = await goats(folder, "import", ...args);
    expect([code, stderr]).toEqual([1, expect.stringMatching(/exists, so nothing was written.*--force/)]);
  }
  expect(tree(folder)).toEqual(before);
  expect((await goats(folder, "import", "api.yaml", "--force")).code).toBe(0);
  expect(tree(folder)["design.ts"]).toContain("export default api(");
});

test("a large document gets a file a service, progress, and a file of notes", async () => {
  const folder = project({ "large.json": large(250) });
  const { stderr } = await goats(folder, "import", "large.json");
  expect(stderr).toContain("Read 200 of 250 operations");
  const written = tree(folder);
  expect(Object.keys(written)).toEqual([
    "design.import-notes.md",
    "design.ts",
    "design/services/even.ts",
    "design/services/odd.ts",
    "design/types.ts",
    "large.json",
  ]);
  expect(written["design/services/odd.ts"]).toContain("const Odd = z.array(Shared)");
  expect(written["design.import-notes.md"]!.match(/get\/servers/g)).toHaveLength(250);
  expect((await goats(folder, "gen")).code).toBe(0);
});

test.each([
  [["old.json"], 1, "Swagger 2"],
  [["missing.yaml"], 1, "There is no file missing.yaml"],
  [["bomb.yaml"], 1, "which is the limit"],
  [["api.yaml", "--out", "design"], 2, "ends in .ts"],
])("refuses %j and writes nothing", async (args, exitCode, message) => {
  const levels = Array.from({ length: 12 }, (_, level) => `l${level + 1}: &l${level + 1} [${Array(9).fill(`*l${level}`).join(", ")}]`);
  const folder = project({ ...files, "old.json": '{"swagger":"2.0"}', "bomb.yaml": ["l0: &l0 x", ...levels].join("\n") });
  const before = tree(folder);
  const { code, stderr } = await goats(folder, "import", ...args);
  expect([code, stderr]).toEqual([exitCode, expect.stringContaining(message)]);
  expect(tree(folder)).toEqual(before);
});
