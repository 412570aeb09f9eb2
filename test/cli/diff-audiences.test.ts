import { expect, test } from "vitest";
import { goats, project, put } from "../support/project.js";

const design = (methods: string, rest = "") => `import { api, error, method, service } from "goats/dsl";
import * as z from "zod";
export default api("shop", { ${rest} services: [service("shop", { methods: { ${methods} } })] });`;
const admin = 'audience: "admin", security: "none"';

test("designs are compared whole, and a document with its own audience", async () => {
  const open = 'open: method({ http: "GET /open" }),';
  const others = `wipe: method({ ${admin}, http: "GET /wipe" }), peek: method({ openapi: false, http: "GET /peek", jsonrpc: true })`;
  const folder = project({ "design.ts": design(open + others), "old.ts": design(open + others) });
  await goats(folder, "gen");
  put(folder, { "design.ts": design(open) });
  const operations = async (old: string) =>
    JSON.parse((await goats(folder, "diff", old, "--format", "json")).stdout).changes.map(
      (change: { operation: string }) => change.operation,
    );
  expect(await Promise.all(["old.ts", "gen/openapi.json", "gen/openapi.admin.json"].map(operations))).toEqual([
    ["GET /wipe", "GET /peek", "JSON-RPC /rpc/shop peek"],
    [],
    ["GET /wipe"],
  ]);
});
