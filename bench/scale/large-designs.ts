// Generating, type-checking and starting a large API. Name parts to run only those: gen, lines, tsc, start.
import assert from "node:assert/strict";
import { readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { measure, startServer } from "../support/processes.js";
import { generated, goatsGen, project, root } from "../support/project.js";
import { generatedByRelease } from "../support/release.js";
import { median, report } from "../support/report.js";
import { fastifyFiles, goatsFiles, orpcFiles, typeSpecFiles, withEveryOutput } from "./sources.js";

type Cost = ReturnType<typeof measure>;

const resources = 200;
const asked = process.argv.slice(2).filter((argument) => !argument.startsWith("-"));
const runs = process.argv.includes("--quick") ? 1 : 5;
const wants = (part: string): boolean => asked.length === 0 || asked.includes(part);

/** Runs the jobs in turn, several times, and gives each one's medians. */
async function sideBySide(...jobs: (() => Cost | Promise<Cost>)[]): Promise<Cost[]> {
  const costs = jobs.map((): Cost[] => []);
  for (let run = 0; run < runs; run++) for (const [index, job] of jobs.entries()) costs[index]!.push(await job());
  return costs.map((own) => ({
    seconds: median(own.map(({ seconds }) => seconds)),
    megabytes: median(own.map(({ megabytes }) => megabytes)),
  }));
}

const told = (...costs: Cost[]): string =>
  costs.map(({ seconds, megabytes }) => `${seconds.toFixed(2)} s, ${megabytes.toFixed(0)} MB`).join(" against ");

/** Runs with no earlier output, and checks that each of the `documents` then has every operation. */
function generating(folder: string, command: string[], documents: string[], operations: number): () => Cost {
  return () => {
    for (const name of ["gen", "sdk", "goats.lock.json"]) rmSync(join(folder, name), { recursive: true, force: true });
    const cost = measure(command, folder);
    for (const path of documents)
      assert.equal(readFileSync(join(folder, path), "utf8").match(/operationId"?:/g)?.length, operations);
    return cost;
  };
}

if (wants("gen")) {
  const tsp = join(root, "bench/node_modules/@typespec/compiler/cmd/tsp.js");
  const compile = [tsp, "compile", "main.tsp", "--emit", "@typespec/openapi3", "--output-dir", "{cwd}/gen"];
  const documents = ["gen/openapi.yaml", "sdk/typescript/openapi.json", "sdk/python/openapi.json"];
  const everyOutput = (name: string, count: number): (() => Cost) => {
    const folder = project(".", name, withEveryOutput(goatsFiles(count)));
    const run = generating(folder, goatsGen, documents, count * 5);
    return () => {
      const cost = run();
      const lock = readFileSync(join(folder, "goats.lock.json"), "utf8");
      assert.equal(lock.match(/"\w+Request": /g)?.length, count * 5);
      return cost;
    };
  };
  const [goats, typeSpec, every, tenfold] = (await sideBySide(
    generating(project(".", "gen", goatsFiles(resources)), goatsGen, ["gen/openapi.yaml"], 1000),
    generating(
      project("bench", "typespec", typeSpecFiles(resources)),
      compile,
      ["gen/@typespec/openapi3/openapi.yaml"],
      1000,
    ),
    everyOutput("every", resources),
    everyOutput("tenfold", resources * 10),
  )) as [Cost, Cost, Cost, Cost];
  report("goats gen, 1,000 methods: time ÷ TypeSpec's", goats.seconds / typeSpec.seconds, 0.4, told(goats, typeSpec));
  report("goats gen, 1,000 methods: MB", goats.megabytes, 400);
  report("with gRPC and both SDKs: time ÷ TypeSpec's", every.seconds / typeSpec.seconds, 1, told(every, typeSpec));
  report("the same at 10,000 methods: time ÷ that of 1,000", tenfold.seconds / every.seconds, 11, told(tenfold));
  report("the same at 10,000 methods: memory ÷ that of 1,000", tenfold.megabytes / every.megabytes, 11);
}

const large = generated("large", goatsFiles(resources));

if (wants("lines")) {
  const paths = readdirSync(join(large, "gen"), { recursive: true, encoding: "utf8" });
  const code = paths
    .filter((path) => path.endsWith(".ts"))
    .map((path) => readFileSync(join(large, "gen", path), "utf8"));
  report("gen/, 1,000 methods: lines of TypeScript", code.join("").split("\n").length - 1, 37_000);
}

if (wants("tsc")) {
  const tsc = join(root, "node_modules/typescript/bin/tsc");
  const checking = (folder: string, config: string) => (): Cost => measure([tsc, "--project", config], folder);
  const [goats, orpc, gen, released] = (await sideBySide(
    checking(large, "tsconfig.json"),
    checking(project("bench", "orpc", orpcFiles(resources)), "tsconfig.json"),
    checking(large, "tsconfig.gen.json"),
    checking(generatedByRelease("large", goatsFiles(resources)), "tsconfig.gen.json"),
  )) as [Cost, Cost, Cost, Cost];
  report("tsc, 1,000 methods: time ÷ oRPC's", goats.seconds / orpc.seconds, 0.75, told(goats, orpc));
  report("tsc on gen/ alone: time ÷ the first release's", gen.seconds / released.seconds, 0.6, told(gen, released));
}

if (wants("start")) {
  const starting = (folder: string) => async (): Promise<Cost> => {
    const start = performance.now();
    const server = await startServer(join(folder, "main.js"));
    assert.equal(await (await fetch(`${server.url}/things199?limit=5`)).text(), "[]");
    const seconds = (performance.now() - start) / 1000;
    const { peakRss } = await server.usage("memory");
    await server.stop();
    return { seconds, megabytes: peakRss / 1e6 };
  };
  const fastifyProject = project("bench", "fastify", fastifyFiles(resources));
  const [goats, fastify] = (await sideBySide(starting(large), starting(fastifyProject))) as [Cost, Cost];
  report(
    "start to first answer, 1,000 methods: time ÷ Fastify's",
    goats.seconds / fastify.seconds,
    0.5,
    told(goats, fastify),
  );
}
