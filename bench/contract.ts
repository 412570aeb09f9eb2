// How long `goats test` takes for a large design, against its mock on loopback: npm run bench -- contract [methods]
import { spawn } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";

const methods = Number(process.argv[2] ?? 1000);
const path = (relative: string) => fileURLToPath(new URL(relative, import.meta.url));
const goats = path("../dist/cli/main.js");

const design = `import { api, error, method, service } from "goats/dsl";
import * as z from "zod";
const errors = [error("not_found", { status: 404 })];
const id = z.int().min(1);
const resource = (n: number) => {
  const fields = { name: z.string().min(1).max(50), count: z.int().min(0).max(100), state: z.enum(["on", "off"]), email: z.email().optional() };
  const result = z.object({ id, ...fields }).meta({ id: "Thing" + n });
  const at = "/things" + n;
  return service("things" + n, { methods: {
    add: method({ payload: fields, result, http: "POST " + at }),
    list: method({ payload: { limit: z.int().min(1).max(100).optional() }, result: z.array(result), http: "GET " + at }),
    show: method({ payload: { id }, result, errors, http: "GET " + at + "/{id}" }),
    update: method({ payload: { id, ...fields }, result, errors, http: "PUT " + at + "/{id}" }),
    remove: method({ payload: { id }, errors, http: "DELETE " + at + "/{id}" }),
  } });
};
export default api("large", { services: Array.from({ length: ${Math.ceil(methods / 5)} }, (_, n) => resource(n)) });
`;

mkdirSync(path("../.tmp"), { recursive: true });
const cwd = mkdtempSync(path("../.tmp/contract-"));
writeFileSync(join(cwd, "design.ts"), design);
const mock = spawn(process.execPath, [goats, "mock", "--port", "0"], { cwd, stdio: ["ignore", "pipe", "ignore"] });
try {
  const lines = createInterface({ input: mock.stdout })[Symbol.asyncIterator]();
  const url = /http:\S+\d/.exec(String((await lines.next()).value))![0];
  const start = performance.now();
  const test = spawn(process.execPath, [goats, "test", url, "--writes"], { cwd, stdio: "inherit" });
  void (async () => {
    while (!(await lines.next()).done);
  })();
  process.exitCode = await new Promise<number>((resolve) => test.on("exit", (code) => resolve(code ?? 1)));
  console.log(`${methods} methods: ${((performance.now() - start) / 1000).toFixed(1)} s`);
} finally {
  mock.kill();
  rmSync(cwd, { recursive: true, force: true });
}
