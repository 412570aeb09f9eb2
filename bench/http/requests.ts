// The CPU time that each server spends on a request, on Node. `--quick` leaves out the slower peers.
import { startServer, type Running } from "../support/processes.js";
import { generatedByRelease } from "../support/release.js";
import { report } from "../support/report.js";
import { compare, isQuick, peer, printTable, ratio } from "./compare.js";
import { goatsServer } from "./goats.js";

const starter =
  (script: string, ...args: string[]) =>
  (): Promise<Running> =>
    startServer(script, args);

const plain = {
  goats: starter(goatsServer("plain")),
  "goats-1000": starter(goatsServer("routes", { otherRoutes: 997 })),
  release: starter(goatsServer("plain", { generate: generatedByRelease })),
  fastify: starter(peer("fastify")),
  bare: starter(peer("bare")),
  ...(!isQuick && { hono: starter(peer("hono")), orpc: starter(peer("orpc")) }),
};
const stacked = {
  goats: starter(goatsServer("stacked", { isStacked: true })),
  release: starter(goatsServer("stacked", { isStacked: true, generate: generatedByRelease })),
  fastify: starter(peer("fastify"), "stacked"),
};
await compare(plain, ["path", "post", "list"]);
await compare(stacked, ["stack"]);
printTable(Object.keys(plain), "fastify");

for (const [work, most] of [
  ["path", 1.03],
  ["post", 1.08],
  ["list", 1.15],
] as const) {
  report(`${work}: goats ÷ bare node:http`, ratio(work, "goats", "bare"), most);
  report(`${work}: goats ÷ Fastify`, ratio(work, "goats", "fastify"), 1);
  report(`${work}: among 1,000 routes ÷ among 3`, ratio(work, "goats-1000", "goats"), 1.05);
}
report("bearer, interceptors, request id and pino: goats ÷ Fastify", ratio("stack", "goats", "fastify"), 0.95);
for (const work of ["path", "post", "list", "stack"] as const) {
  report(`${work}: goats ÷ the first release`, ratio(work, "goats", "release"), 1);
}
