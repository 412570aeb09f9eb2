import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { runDiff } from "../../cli/diff/run.js";
import { goats, project } from "../support/project.js";

const design = `import { api, bearer, error, interceptor, method, service } from "goats/dsl";
import * as z from "zod";
const Bottle = z.object({ name: z.string() }).meta({ id: "Bottle" });
const page = { payload: { after: z.string().optional() }, result: { items: z.array(Bottle), next: z.string() } };
const paginate = { cursor: "after", next: "next", items: "items" };
const methods = {
  show: method({ payload: { id: z.int() }, result: Bottle, errors: [error("gone", { status: 410 })], http: "GET /{id}" }),
  list: method({ ...page, paginate, http: "GET /" }),
  wipe: method({ audience: "admin", http: "DELETE /" }),
};
export default api("cellar", { version: "1.2.3", security: [bearer("jwt")], services: [service("storage", { methods })] });`;
const config = `export default { sdks: [
  { language: "typescript", name: "@acme/cellar" },
  { language: "typescript", name: "admin", out: "admin", audiences: ["admin"], version: "0.4.1" },
] };`;

const edited = (text: string) => project({ "old.ts": design, "design.ts": text, "goats.config.ts": config });

test.each([
  ["list:", "all:", ["sdk-export-removed", "sdk-method-renamed"], "2.0.0", "0.4.2"],
  ['"storage"', '"rack"', ["sdk-export-removed", "sdk-method-renamed"], "2.0.0", "0.5.0"],
  ['id: "Bottle"', 'id: "Wine"', ["sdk-export-removed"], "2.0.0", "0.4.2"],
  ['"gone"', '"lost"', ["sdk-export-removed"], "2.0.0", "0.4.2"],
  [/(?<=\{ ?)id(?=: z|\})/g, "key", ["sdk-field-removed"], "2.0.0", "0.4.2"],
  ['"jwt"', '"token"', ["sdk-credential-removed"], "2.0.0", "0.5.0"],
  ["paginate, ", "", ["sdk-paging-removed"], "2.0.0", "0.4.2"],
  ["paginate, ", '$& audience: "admin",', ["sdk-export-removed", "sdk-method-removed"], "2.0.0", "0.4.2"],
  ["paginate, ", '$& clientInterceptors: [interceptor("sign", {})],', ["sdk-interceptor-added"], "2.0.0", "0.4.2"],
  ["wipe:", 'more: method({ http: "POST /" }), $&', [], "1.3.0", "0.4.2"],
  ['"DELETE /"', '"DELETE /all"', [], "1.2.4", "0.5.0"],
  ["paginate, ", '$& summary: "Lists",', [], "1.2.4", "0.4.2"],
])("%s becomes %s", async (from, to, codes, ...versions) => {
  const folder = edited(design.replace(from, to));
  const log = vi.spyOn(console, "log").mockImplementation(() => undefined);
  await runDiff(join(folder, "old.ts"), folder, { format: "json", failOn: "breaking", sdk: true });
  const { changes, sdks } = JSON.parse(log.mock.lastCall![0]);
  log.mockRestore();
  expect([...new Set(changes.map(({ code }) => code).filter((code) => code.startsWith("sdk-")))]).toEqual(codes);
  expect(sdks.map((sdk) => sdk.to)).toEqual(versions);
});

test("a rename fails only with --sdk, which needs two designs", async () => {
  const folder = edited(design.replace("show:", "get:"));
  expect((await goats(folder, "diff", "old.ts")).code).toBe(0);
  const { code, stdout } = await goats(folder, "diff", "old.ts", "--sdk");
  expect(code).toBe(1);
  expect(stdout).toContain("  GET /{id}\n    @acme/cellar: storage.show is now storage.get\n");
  expect(stdout).toContain("no longer exports the types StorageShowPayload, ");
  expect(stdout).toContain("The next release of @acme/cellar is a major one: 1.2.3 to 2.0.0.\n");
  await goats(folder, "gen");
  const refused = await goats(folder, "diff", "gen/openapi.json", "--sdk");
  expect(refused).toMatchObject({ code: 2, stderr: expect.stringContaining("compares two designs") });
});
