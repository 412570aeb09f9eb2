// Measures the CPU time that servers spend on the same requests, side by side.
import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { openLoad, type Load, type Sample } from "../support/load.js";
import type { Running } from "../support/processes.js";
import { median } from "../support/report.js";
import { item, items, token } from "./servers/data.js";

export const isQuick = process.argv.includes("--quick");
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
export type WorkName = keyof typeof works;

export const peer = (name: string): string => fileURLToPath(new URL(`servers/${name}.js`, import.meta.url));

async function checkAnswers(name: string, { url }: Running, { sample, answer, bad }: Work): Promise<void> {
  const call = ({ method, path, body, headers }: Sample): Promise<Response> =>
    fetch(url + path, { method, body, headers: { ...(body && { "content-type": "application/json" }), ...headers } });
  const given = (await (await call(sample)).json()) as { tookMs?: number };
  if (sample.headers) assert.equal(typeof given.tookMs, "number", `${name} ran no interceptor`);
  delete given.tookMs;
  assert.deepEqual(given, answer, `${name} gives another answer`);
  for (const refused of name === "bare" ? [] : bad) {
    const { status } = await call(refused);
    assert.equal(status === 422 ? 400 : status, refused.status, `${name} takes a bad request`);
  }
}

/** Microseconds a request: for each work and server, one figure a slice. Slices of one index ran side by side. */
const figures = new Map<string, number[]>();

export async function compare(starters: Record<string, () => Promise<Running>>, names: WorkName[]): Promise<void> {
  for (let restart = 0; restart < restarts; restart++) {
    const servers: [string, Running][] = [];
    for (const [name, start] of Object.entries(starters)) servers.push([name, await start()]);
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
}

export function ratio(work: WorkName, name: string, base: string): number {
  const others = figures.get(`${work} ${base}`)!;
  return median(figures.get(`${work} ${name}`)!.map((figure, slice) => figure / others[slice]!));
}

export function printTable(names: readonly string[], base: string): void {
  console.log(`Server CPU a request ÷ that of ${base} (µs in brackets)`);
  const cells = (name: string): [string, string][] =>
    (Object.keys(works) as WorkName[]).flatMap((work) => {
      const micros = figures.get(`${work} ${name}`);
      return micros ? [[work, `${ratio(work, name, base).toFixed(2)} (${median(micros).toFixed(1)})`]] : [];
    });
  console.table(Object.fromEntries(names.map((name) => [name, Object.fromEntries(cells(name))])));
}
