// The CPU time that each server spends on a request. `--quick` leaves out the slower peers.
import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { openLoad, type Load, type Sample } from "../support/load.js";
import { startServer, type Running } from "../support/processes.js";
import { median, report } from "../support/report.js";
import { goatsServer } from "./goats.js";
import { item, items, token } from "./servers/data.js";

const isQuick = process.argv.includes("--quick");
const [restarts, rounds] = isQuick ? [3, 15] : [7, 15];

interface Work {
  readonly sample: Sample;
  readonly answer: unknown;
  /** What a validating server must refuse. */
  readonly bad: readonly Sample[];
  readonly perSlice: number;
}

const posting = (body: object, status: number): Sample => ({
  method: "POST",
  path: "/items",
  body: JSON.stringify(body),
  status,
});
const headers = { authorization: `Bearer ${token}` };
const works = {
  path: {
    sample: { path: "/add/12/30", status: 200 },
    answer: { sum: 42 },
    bad: [{ path: "/add/1/d", status: 400 }],
    perSlice: 1500,
  },
  post: {
    sample: posting(item, 200),
    answer: { sku: item.sku },
    bad: [{ sku: "x" }, { name: undefined }, { width: 0 }, { ratings: [1.5] }].map((change) =>
      posting({ ...item, ...change }, 400),
    ),
    perSlice: 1200,
  },
  list: { sample: { path: "/items", status: 200 }, answer: items, bad: [], perSlice: 200 },
  stack: {
    sample: { path: "/add/12/30", headers, status: 200 },
    answer: { sum: 42 },
    bad: [{ path: "/add/1/2", status: 401 }],
    perSlice: 1200,
  },
} satisfies Record<string, Work>;
type WorkName = keyof typeof works;

const peer = (name: string): string => fileURLToPath(new URL(`servers/${name}.js`, import.meta.url));

async function checkAnswers(name: string, { url }: Running, { sample, answer, bad }: Work): Promise<void> {
  const call = ({ method, path, body, headers }: Sample): Promise<Response> =>
    fetch(url + path, { method, body, headers: { ...(body && { "content-type": "application/json" }), ...headers } });
  const given = (await (await call(sample)).json()) as { tookMs?: number };
  if (sample.headers) assert.equal(typeof given.tookMs, "number", `${name} ran no interceptor`);
  delete given.tookMs;
  assert.deepEqual(given, answer, `${name} gives another answer`);
  for (const refused of name === "bare" ? [] : bad) {
    assert.equal((await call(refused)).status, refused.status, `${name} takes a bad request`);
  }
}

/** Microseconds a request: for each work and server, one figure a slice. Slices of one index ran side by side. */
async function compare(commands: Record<string, string[]>, names: WorkName[]): Promise<Map<string, number[]>> {
  const figures = new Map<string, number[]>();
  for (let restart = 0; restart < restarts; restart++) {
    const servers: [string, Running][] = [];
    for (const [name, [script, ...args]] of Object.entries(commands))
      servers.push([name, await startServer(script!, args)]);
    for (const work of names) {
      const { sample, perSlice } = works[work];
      const loads = new Map<string, Load>();
      for (const [name, server] of servers) {
        await checkAnswers(name, server, works[work]);
        loads.set(name, await openLoad(server.port, [sample]));
        await loads.get(name)!.send(perSlice * 12);
      }
      for (let round = 0; round < rounds; round++, servers.push(servers.shift()!)) {
        for (const [name, server] of servers) {
          const before = await server.usage("cpu");
          await loads.get(name)!.send(perSlice);
          const spent = ((await server.usage("cpu")).cpuMicros - before.cpuMicros) / perSlice;
          figures.set(`${work} ${name}`, [...(figures.get(`${work} ${name}`) ?? []), spent]);
        }
      }
      for (const load of loads.values()) load.close();
    }
    await Promise.all(servers.map(([, server]) => server.stop()));
  }
  return figures;
}

const plain = {
  goats: [goatsServer("plain")],
  "goats-1000": [goatsServer("routes", { otherRoutes: 997 })],
  fastify: [peer("fastify")],
  bare: [peer("bare")],
  ...(!isQuick && { hono: [peer("hono")], orpc: [peer("orpc")] }),
};
const stacked = { goats: [goatsServer("stacked", { isStacked: true })], fastify: [peer("fastify"), "stacked"] };
const figures = new Map([...(await compare(plain, ["path", "post", "list"])), ...(await compare(stacked, ["stack"]))]);

function ratio(work: WorkName, name: string, base: string): number {
  const others = figures.get(`${work} ${base}`)!;
  return median(figures.get(`${work} ${name}`)!.map((figure, slice) => figure / others[slice]!));
}

console.log("Server CPU a request ÷ Fastify's (µs in brackets)");
const cell = (work: WorkName, name: string): string | undefined => {
  const micros = figures.get(`${work} ${name}`);
  return micros && `${ratio(work, name, "fastify").toFixed(2)} (${median(micros).toFixed(1)})`;
};
const row = (name: string): object =>
  Object.fromEntries(Object.keys(works).map((work) => [work, cell(work as WorkName, name) ?? ""]));
console.table(Object.fromEntries(Object.keys(plain).map((name) => [name, row(name)])));

for (const work of ["path", "post"] as const) {
  report(`${work}: goats ÷ Fastify`, ratio(work, "goats", "fastify"), 0.83);
  report(`${work}: goats ÷ bare node:http`, ratio(work, "goats", "bare"), 1.15);
}
report("list: goats ÷ Fastify", ratio("list", "goats", "fastify"), 1.03);
for (const work of ["path", "post", "list"] as const) {
  report(`${work}: among 1,000 routes ÷ among 3`, ratio(work, "goats-1000", "goats"), 1.05);
}
report("bearer, interceptors, request id and pino: goats ÷ Fastify", ratio("stack", "goats", "fastify"), 0.9);
