// A Python SDK's start, for a large API beside the cellar, and its memory during a download. It needs .tools/python.
import { execFile } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { delimiter, join } from "node:path";
import { Readable } from "node:stream";
import { promisify } from "node:util";
import { goatsFiles } from "./scale/sources.js";
import { measure } from "./support/processes.js";
import { goatsGen, project, root } from "./support/project.js";
import { median, report } from "./support/report.js";

const rounds = Number(process.argv[2] ?? 9);
const gibibyte = 2 ** 30;
const example = (name: string): string => readFileSync(join(root, "examples", name, "design.ts"), "utf8");

const designs = { cellar: example("cellar"), files: example("files"), large: goatsFiles(200)["design.ts"]! };
const sources = Object.entries(designs).map(([name, design]) => {
  const config = { emit: { cli: false }, sdks: [{ language: "python", name: `acme-${name}`, version: "1.0.0" }] };
  const files = { "design.ts": design, "goats.config.ts": `export default ${JSON.stringify(config)};` };
  const folder = project(".", `python-${name}`, files);
  measure(goatsGen, folder);
  return join(folder, "sdk/python/src");
});

// It fits both a bottle and a thing.
const both = {
  ...{ id: "1", name: "One", vintage: 2020, addedAt: "2030-01-01T00:00:00Z" },
  ...{ count: 1, price: 1.5, isOpen: true, state: "new", tags: [] },
};
const server = createServer((request, response) => {
  if (!request.url?.startsWith("/files/")) {
    response.setHeader("content-type", "application/json").end(JSON.stringify(both));
    return;
  }
  const chunk = Buffer.alloc(2 ** 16);
  const chunks = Array.from({ length: gibibyte / chunk.length }, () => chunk);
  Readable.from(chunks).pipe(response.setHeader("content-length", gibibyte));
}).listen(0, "127.0.0.1");
await once(server, "listening");
const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;

/** The CPU time and the peak memory of a process that imports an SDK, and then runs the code. */
async function run(name: string, code: string): Promise<{ seconds: number; megabytes: number }> {
  const program = `from acme_${name} import Client
client = Client(base_url="${url}")
${code}
import re, time
print(time.process_time(), re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])`;
  const env = { PYTHONPATH: sources.join(delimiter) };
  const { stdout } = await promisify(execFile)(join(root, ".tools/python/bin/python"), ["-c", program], { env });
  const [seconds = NaN, kibibytes = NaN] = stdout.split(" ").map(Number);
  return { seconds, megabytes: (kibibytes * 1024) / 1e6 };
}

const calls = { cellar: 'client.storage.show(id="1")', large: 'client.area7.show28(id="1")' };
const times: Record<keyof typeof calls, number[]> = { cellar: [], large: [] };
// The first round compiles the modules, as an installer does.
for (let round = 0; round <= rounds; round++) {
  for (const name of ["cellar", "large"] as const) {
    const { seconds } = await run(name, calls[name]);
    if (round > 0) times[name].push(seconds * 1000);
  }
}
const [small, large] = [median(times.cellar), median(times.large)];
const detail = `${large.toFixed(0)} ms of CPU, and ${small.toFixed(0)} ms`;
report("Python: import and one call, 1,000 methods against the cellar", large / small, 2, detail);

const download = await run("files", `assert sum(map(len, client.store.get(name="a").data)) == ${gibibyte}`);
report("Python: peak MB during a 1 GiB download", download.megabytes, 100);
server.close();
