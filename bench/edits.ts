// The time from saving a file to its effect, under `goats dev` and `goats gen --watch`. Name parts to run only those:
// cellar, watch, dev.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer, type AddressInfo } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { goatsFiles } from "./scale/sources.js";
import { measure } from "./support/processes.js";
import { goatsGen, project, root } from "./support/project.js";
import { median, report } from "./support/report.js";

const asked = process.argv.slice(2).filter((argument) => !argument.startsWith("-"));
const wants = (part: string): boolean => asked.length === 0 || asked.includes(part);
const [coldRuns, edits] = process.argv.includes("--quick") ? [1, 5] : [5, 11];

const probe = createServer().listen(0, "127.0.0.1");
await once(probe, "listening");
const { port } = probe.address() as AddressInfo;
probe.close();

/** Runs goats in a folder while `use` does. `printed` waits for the next output that has some text. */
async function running<T>(
  folder: string,
  args: string[],
  use: (printed: (text: string) => Promise<void>) => Promise<T>,
): Promise<T> {
  const env = { ...process.env, PORT: String(port) };
  const child = spawn(process.execPath, [join(root, "dist/cli/main.js"), ...args], { cwd: folder, env });
  child.stdout.resume();
  child.stderr.resume();
  try {
    return await use(async (text) => {
      while (!String(await once(child.stdout, "data", { signal: AbortSignal.timeout(120_000) })).includes(text));
    });
  } finally {
    if (child.kill()) await once(child, "exit");
  }
}

async function served(path: string, text: string): Promise<void> {
  const answer = (): Promise<string> => fetch(`http://127.0.0.1:${port}${path}`).then((response) => response.text());
  for (const deadline = Date.now() + 120_000; !(await answer().catch(() => "")).includes(text); await sleep(10))
    assert(Date.now() < deadline, `${path} never answered with ${text}`);
}

async function seconds(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

/** Replaces a text of the file again and again, and gives the time that each edit took to show. */
async function editing(
  file: string,
  old: string,
  next: (n: number) => string,
  shown: (n: number) => Promise<void>,
): Promise<number[]> {
  const source = readFileSync(file, "utf8");
  assert(source.includes(old));
  const times: number[] = [];
  for (let n = 1000; n < 1000 + edits; n++) {
    await sleep(300 + Math.random() * 100);
    writeFileSync(file, source.replace(old, next(n)));
    times.push(await seconds(() => shown(n)));
  }
  return times;
}

const listed = (times: number[]): string => times.map((time) => time.toFixed(2)).join(" ");

if (wants("cellar")) {
  const folder = project(".", "edits-cellar", {});
  cpSync(join(root, "examples/cellar"), folder, { recursive: true });
  await running(folder, ["dev"], async () => {
    await served("/sommelier/pick", "considered");
    const code = await editing(
      join(folder, "src/services/sommelier.ts"),
      "considered:",
      (n) => `considered: ${n} +`,
      (n) => served("/sommelier/pick", `"considered":${n}`),
    );
    report("goats dev, the cellar: seconds to serve an edit of the code, at worst", Math.max(...code), 1, listed(code));
    const design = await editing(
      join(folder, "design.ts"),
      "z.array(z.string().toLowerCase())",
      (n) => `z.array(z.string().min(${n}))`,
      (n) => served("/sommelier/pick?varieties=a", String(n)),
    );
    report(
      "goats dev, the cellar: seconds to serve an edit of the design, at worst",
      Math.max(...design),
      1,
      listed(design),
    );
  });
}

function large(): string {
  const files = goatsFiles(200);
  const main = files["main.ts"]!.replace("port: 0", "port: Number(process.env.PORT)").replace("process.send?.", "");
  return project(".", "edits-large", { ...files, "main.ts": main });
}

async function compare(
  command: string,
  cold: (folder: string) => Promise<number>,
  warm: (folder: string) => Promise<number[]>,
): Promise<void> {
  const folder = large();
  const colds: number[] = [];
  for (let run = 0; run < coldRuns; run++) {
    rmSync(join(folder, "gen"), { recursive: true, force: true });
    colds.push(await cold(folder));
  }
  const warms = await warm(folder);
  // This throws unless the edits left what a cold run writes.
  measure([...goatsGen, "--check"], folder);
  const detail = `${listed(warms)} against ${median(colds).toFixed(2)} s`;
  report(`${command}, 1,000 methods: a one-field edit ÷ a cold run`, median(warms) / median(colds), 0.4, detail);
}

const editingLimit = (folder: string, shown: (n: number) => Promise<void>): Promise<number[]> =>
  editing(join(folder, "design.ts"), "limit: z.int().max(100)", (n) => `limit: z.int().max(${n})`, shown);

if (wants("watch")) {
  await compare(
    "goats gen --watch",
    (folder) => Promise.resolve(measure(goatsGen, folder).seconds),
    (folder) =>
      running(folder, ["gen", "--watch"], async (printed) => {
        await printed("Watching");
        return editingLimit(folder, () => printed("written"));
      }),
  );
}

if (wants("dev")) {
  const limitIs = (n: number): Promise<void> => served("/things0?limit=9999", String(n));
  await compare(
    "goats dev",
    (folder) => running(folder, ["dev", "main.ts"], () => seconds(() => limitIs(100))),
    (folder) => running(folder, ["dev", "main.ts"], () => limitIs(100).then(() => editingLimit(folder, limitIs))),
  );
}
