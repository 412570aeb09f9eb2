import { once } from "node:events";
import { readdirSync, truncateSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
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
              schema: { type: array, contains: {}, items: { $ref: "models/pet.yaml" } }
`;
const files = { "api.yaml": small, "models/pet.yaml": "type: object\nproperties: { name: { type: string } }\n" };

function large(count: number) {
  const ref = (name: string) => ({ $ref: `#/components/schemas/${name}` });
  const operation = (index: number) => ({
    tags: [index % 2 ? "odd" : "even"],
    "x-note": index,
    servers: [{ url: `https://${index}.example.com` }],
    responses: {
      200: { description: "OK", content: { "application/json": { schema: ref(index % 2 ? "Odd" : "Shared") } } },
    },
  });
  const schemas = { Shared: { type: "string" }, Odd: { type: "array", items: ref("Shared") } };
  const paths = Object.fromEntries(
    Array.from({ length: count }, (_, index) => [`/r${index}`, { get: operation(index) }]),
  );
  return JSON.stringify({ openapi: "3.1.0", info: { title: "Large", version: "1" }, paths, components: { schemas } });
}

test("writes a design from YAML and the files beside it, and lists what it cannot say", async () => {
  const folder = project(files);
  const { code, stdout, stderr } = await goats(folder, "import", "api.yaml");
  expect(code).toBe(0);
  expect(stdout).toContain("Wrote design.ts. Imported whole: 0 of 1 operation.");
  expect(stderr).toContain("#/paths/~1pets/get/responses/200/content/application~1json/schema/contains");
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
  const folder = project({ "large.json": large(250).padEnd(2_000_000) });
  const { stderr } = await goats(folder, "import", "large.json");
  expect(stderr).toContain("Reading large.json (2 MB)\nRead 200 of 250 operations");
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

const levels = Array.from(
  { length: 12 },
  (_, level) => `l${level + 1}: &l${level + 1} [${Array(9).fill(`*l${level}`).join(", ")}]`,
);

test.each([
  ["Swagger 1", '{"swagger":"1.2"}', "goats reads Swagger 2.0 and OpenAPI 3.0 to 3.2"],
  ["an alias bomb", ["l0: &l0 x", ...levels].join("\n"), "more than 1000000 values"],
  ["deep JSON", "[".repeat(100_000) + "]".repeat(100_000), "more than 200 levels"],
  ["broken YAML", "openapi: 3.1.0\ninfo: [\npaths: {}\n", "input:3:1: this is not valid JSON or YAML"],
])("refuses %s and writes nothing", async (_, input, message) => {
  const folder = project({ input });
  const { code, stderr } = await goats(folder, "import", "input");
  expect([code, stderr]).toEqual([1, expect.stringContaining(message)]);
  expect(readdirSync(folder)).toEqual(["input"]);
});

test("refuses a file past the limit by its size alone", async () => {
  const folder = project({ "huge.json": "" });
  truncateSync(join(folder, "huge.json"), 65 * 1024 * 1024);
  const { code, stderr } = await goats(folder, "import", "huge.json");
  expect([code, stderr]).toEqual([1, expect.stringContaining("huge.json is larger than 64 MiB")]);
});

test.each([
  [["missing.yaml"], 1, "There is no file missing.yaml"],
  [["api.yaml", "--out", "design"], 2, "ends in .ts"],
])("refuses the arguments %j", async (args, exitCode, message) => {
  const { code, stderr } = await goats(project(files), "import", ...args);
  expect([code, stderr]).toEqual([exitCode, expect.stringContaining(message)]);
});

test("fetches nothing, and reads nothing outside the document's folder", async () => {
  let requests = 0;
  const server = createServer((_, response) => response.end(`title: Request ${++requests}`)).listen(0, "127.0.0.1");
  onTestFinished(() => void server.close());
  await once(server, "listening");
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/pet.yaml`;
  const schemas = `components: { schemas: { Far: { $ref: "${url}" }, Out: { $ref: ../outside.yaml } } }`;
  const folder = project({ "api/api.yaml": `openapi: 3.1.0\n${schemas}`, "outside.yaml": "description: Private" });

  expect((await goats(folder, "import", url)).stderr).toContain("is a URL, and goats fetches nothing");
  const { code, stderr } = await goats(folder, "import", "api/api.yaml");
  expect(code).toBe(0);
  expect(stderr).toMatch(/fetches nothing.*\n +#\/components\/schemas\/Far/);
  expect(stderr).toMatch(/leaves the document's folder.*\n +#\/components\/schemas\/Out/);
  expect(tree(folder)["design.ts"]).not.toContain("Private");
  expect(requests).toBe(0);
});
