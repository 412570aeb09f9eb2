// What idempotency keys cost: round trips to a real Postgres and Redis, and the CPU time of a method that takes none.
import assert from "node:assert/strict";
import { once } from "node:events";
import { connect, createServer, type AddressInfo } from "node:net";
import { join } from "node:path";
import { startPostgres, startRedis } from "../test/system/support/databases.js";
import { openLoad } from "./support/load.js";
import { startServer } from "./support/processes.js";
import { generated } from "./support/project.js";
import { median, report } from "./support/report.js";

const isQuick = process.argv.includes("--quick");
const [calls, restarts, rounds, perSlice] = isQuick ? [50, 1, 5, 2000] : [1000, 5, 15, 5000];

function server(name: string, hasKeys: boolean): string {
  const design = `import { api, method, service } from "goats/dsl";
import * as z from "zod";
const own = { payload: { cents: z.int() }, result: { cents: z.int() } };
const plain = method({ ...own, http: "POST /plain" });
const pay = method({ ...own, ${hasKeys ? 'idempotencyKey: "optional",' : ""} http: "POST /pay" });
export default api("shop", { services: [service("shop", { methods: { plain, pay } })] });`;
  const main = `import { serve } from "goats/node";
import { createServer } from "./gen/server.js";
const [client, url] = process.argv.slice(2);
const { memoryStore, postgresStore, redisStore } = client ? await import("goats/idempotency") : {};
const stores = {
  memory: () => memoryStore(),
  pg: async () => postgresStore(new (await import("pg")).Pool({ connectionString: url })),
  ioredis: async () => redisStore(new (await import("ioredis")).Redis(url)),
  "node-redis": async () => redisStore(await (await import("redis")).createClient({ url }).connect()),
};
const idempotency = client && { store: await stores[client](), scope: () => client };
const echo = async (payload) => payload;
const running = await serve(createServer({ services: { shop: { plain: echo, pay: echo } }, idempotency }), { port: 0 });
process.send(Number(new URL(running.url).port));`;
  return join(generated(name, { "design.ts": design, "main.ts": main }), "main.js");
}

/** Stands between a client and its database, and counts each time that the client speaks after the database has. */
async function relay(target: string) {
  const url = new URL(target);
  const port = Number(url.port);
  let trips = 0;
  const listener = createServer({ noDelay: true }, (client) => {
    const database = connect({ port, host: "127.0.0.1", noDelay: true });
    let isAnswered = true;
    client.on("data", () => {
      if (isAnswered) trips++;
      isAnswered = false;
    });
    database.on("data", () => (isAnswered = true));
    client.on("error", () => database.destroy()).pipe(database);
    database.on("error", () => client.destroy()).pipe(client);
  });
  await once(listener.listen(0, "127.0.0.1").unref(), "listening");
  url.port = String((listener.address() as AddressInfo).port);
  return { url: url.href, trips: () => trips };
}

const [keyed, unkeyed] = [server("keyed", true), server("unkeyed", false)];
const body = '{"cents":500}';

for (const [client, start] of Object.entries({ pg: startPostgres, ioredis: startRedis, "node-redis": startRedis })) {
  const database = await start();
  try {
    const between = await relay(database.url);
    const running = await startServer(keyed, [client, between.url]);
    const tripsOf = async (keyOf: (n: number) => string | undefined, count = calls): Promise<number> => {
      const before = between.trips();
      for (let n = 0; n < count; n++) {
        const key = keyOf(n);
        const headers = { "content-type": "application/json", ...(key && { "idempotency-key": key }) };
        assert.equal(await (await fetch(`${running.url}/pay`, { method: "POST", headers, body })).text(), body);
      }
      return (between.trips() - before) / count;
    };
    try {
      await tripsOf(() => "connects, and creates the table", 1);
      report(`${client}: round trips of a first call`, await tripsOf((n) => `key-${n}`), 2);
      report(`${client}: round trips of a replay`, await tripsOf((n) => `key-${n}`), 1);
      report(`${client}: round trips of a call with no key`, await tripsOf(() => undefined), 0);
    } finally {
      await running.stop();
    }
  } finally {
    await database.close();
  }
}

const ratios: number[] = [];
for (let restart = 0; restart < restarts; restart++) {
  const servers = [await startServer(keyed, ["memory"]), await startServer(unkeyed)];
  const loads = await Promise.all(
    servers.map(({ port }) => openLoad(port, [{ method: "POST", path: "/plain", body, status: 200 }])),
  );
  // The shared code must have seen keyed calls too, as it has in a real server.
  const replays = [{ method: "POST", path: "/pay", headers: { "idempotency-key": "k" }, body, status: 200 }];
  for (const [index, { port }] of servers.entries()) {
    const warm = await openLoad(port, replays, 1);
    await warm.send(perSlice / 2);
    warm.close();
    await loads[index]!.send(perSlice * 5);
  }
  for (let round = 0; round < rounds; round++) {
    const spent: number[] = [];
    for (const index of round % 2 === 0 ? [0, 1] : [1, 0]) {
      const before = await servers[index]!.usage("cpu");
      await loads[index]!.send(perSlice);
      spent[index] = (await servers[index]!.usage("cpu")).cpuMicros - before.cpuMicros;
    }
    ratios.push(spent[0]! / spent[1]!);
  }
  for (const load of loads) load.close();
  await Promise.all(servers.map((each) => each.stop()));
}
report("CPU of a method with no key: in a design with keys ÷ in one without", median(ratios), 1.05);
