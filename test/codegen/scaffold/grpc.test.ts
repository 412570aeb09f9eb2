import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { freshFolder } from "../../support/build.js";
import { compile } from "../../support/compile.js";
import { put, start } from "../../support/project.js";
import { nodeScript } from "../../system/support/processes.js";
import { example } from "./run-example.js";

const design = `import { api, method, service } from "goats/dsl";
import * as z from "zod";
const sum = method({ streamingPayload: z.int(), result: z.int() });
export default api("calc", { services: [service("calc", { grpc: true, methods: { sum } })] });`;

test("the starter code of a design with gRPC compiles, and serves it with no warning", async () => {
  const folder = put(await freshFolder(), { "design.ts": design });
  expect(await example(folder)).toBe("");
  expect(await compile(join(folder, "src"))).toEqual([]);
  const script = await nodeScript(join(folder, "src"), "main", readFileSync(join(folder, "src/main.ts"), "utf8"));
  const { until, child, ended } = start(folder, [process.execPath, script], { PORT: "0", GRPC_PORT: "0" });
  const [url] = await until(/grpc:\/\/127\.0\.0\.1:\d+(?=\D)/);
  const { createGrpcClient } = await import(join(folder, "gen/grpc.ts"));
  await expect(createGrpcClient({ url }).calc.sum([1])).rejects.toMatchObject({ status: 501 });
  child.kill("SIGTERM");
  const { code, stdout, stderr } = await ended;
  expect([code, stdout + stderr]).toEqual([0, expect.not.stringContaining("middleware")]);
});
