// Idempotency keys on a real Postgres and a real Redis, with servers in processes of their own.
import { readFileSync, writeFileSync } from "node:fs";
import { Agent, request } from "node:http";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { postgresStore, redisStore } from "goats/idempotency";
import { Redis } from "ioredis";
import pg from "pg";
import { createClient as createRedis } from "redis";
import { afterAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { Random } from "../../codegen/emit/samples/random.js";
import { gate, shop } from "../runtime/idempotency/shop.js";
import { storeSuite } from "../runtime/idempotency/store-suite.js";
import { generateInto, root } from "../support/build.js";
import { start } from "../support/project.js";
import { startPostgres, startRedis } from "./support/databases.js";
import { nodeScript } from "./support/processes.js";

const ignore = () => undefined;
const [postgres, redis] = await Promise.all([startPostgres(), startRedis()]);
const pool = new pg.Pool({ connectionString: postgres.url }).on("error", ignore);
const ioredis = new Redis(redis.url).on("error", ignore);
const nodeRedis = await createRedis({ url: redis.url }).on("error", ignore).connect();
afterAll(async () => {
  ioredis.disconnect();
  nodeRedis.destroy();
  await pool.end();
  await Promise.all([postgres.close(), redis.close()]);
});

const stores = [
  { name: "pg", store: postgresStore(pool), database: postgres },
  { name: "ioredis", store: redisStore(ioredis), database: redis },
  { name: "node-redis", store: redisStore(nodeRedis), database: redis },
];
const eventually = <T>(check: () => Promise<T>) => vi.waitFor(check, { timeout: 60_000, interval: 100 });

describe.concurrent.each(stores)("$name", ({ store }) => storeSuite(store));

// The design, the service and both tables are those of the docs.
const page = readFileSync(join(root, "docs/idempotency.md"), "utf8");
const block = (text: string) => page.split(/^```.*$/m).find((part, index) => index % 2 === 1 && part.includes(text))!;
const { project } = await generateInto(block("export default api"));
writeFileSync(join(project, "invoices.ts"), block("createInvoicesService"));
await pool.query(/create table invoices.*/.exec(page)![0]);

const main = await nodeScript(
  project,
  "main",
  `import { setTimeout as delay } from "node:timers/promises";
  import { postgresStore, redisStore } from "goats/idempotency";
  import { serve } from "goats/node";
  import { Redis } from "ioredis";
  import pg from "pg";
  import { createClient } from "redis";
  import { createServer } from "./gen/server.js";
  import { createInvoicesService } from "./invoices.js";

  const { STORE, MODE, LEASE_MS, POSTGRES_URL, REDIS_URL } = process.env;
  const db = new pg.Pool({ connectionString: POSTGRES_URL });
  const store =
    STORE === "pg"
      ? postgresStore(db, { table: "shared_keys" })
      : redisStore(STORE === "ioredis" ? new Redis(REDIS_URL) : await createClient({ url: REDIS_URL }).connect());
  const billing = createInvoicesService(db);
  let runs = 0;
  async function create(payload, ctx) {
    if (MODE === "count") {
      console.log("ran", ctx.idempotencyKey);
      return delay(5, { id: process.pid * 10_000 + ++runs, cents: payload.cents });
    }
    if (MODE === "bill") return billing.create(payload, ctx);
    if (ctx.idempotencyKey === "committed") await billing.create(payload, ctx);
    console.log("stuck");
    await delay(600_000);
  }
  const server = createServer({
    services: { invoices: { create } },
    auth: { jwt: (account) => ({ principal: { account } }) },
    idempotency: { store, scope: (ctx) => ctx.auth.jwt.account, leaseMs: Number(LEASE_MS) },
  });
  console.log("listening on", (await serve(server, { port: 0 })).url);`,
);

async function startInstance(STORE: string, MODE: string, LEASE_MS = "60000") {
  const env = { STORE, MODE, LEASE_MS, POSTGRES_URL: postgres.url, REDIS_URL: redis.url };
  const instance = start(project, [process.execPath, main], env);
  onTestFinished(() => void instance.child.kill("SIGKILL"));
  return { ...instance, url: (await instance.until(/listening on (\S+)\n/))[1]! };
}

const agent = new Agent({ keepAlive: true });
afterAll(() => agent.destroy());

/** The status is 0 where no answer came. With `hangUpMs`, the caller cuts the connection that long after sending. */
function post(url: string, account: string, key: string, hangUpMs?: number) {
  const headers = { authorization: `Bearer ${account}`, "idempotency-key": key, "content-type": "application/json" };
  return new Promise<{ status?: number; text?: string }>((resolve) => {
    const lost = () => resolve({ status: 0 });
    const sent = request(`${url}/invoices`, { method: "POST", agent, headers }, (response) => {
      if (hangUpMs !== undefined) return;
      response.toArray().then((chunks) => resolve({ status: response.statusCode, text: chunks.join("") }), lost);
    });
    sent.on("error", lost).end('{"cents":500}', () => {
      if (hangUpMs !== undefined) setTimeout(() => (sent.destroy(), lost()), hangUpMs);
    });
  });
}

describe.each([
  ["pg", "pg"],
  ["ioredis", "node-redis"],
])("two processes, on %s and %s", (one, other) => {
  test("1,000 keys, each sent ten times at once with answers lost at random, run the method 1,000 times", async () => {
    const instances = await Promise.all([startInstance(one, "count"), startInstance(other, "count")]);
    const random = new Random(one);
    const keys = Array.from({ length: 1000 }, (_, n) => `key-${n}`);
    const statuses = new Set<number | undefined>();

    async function untilAnswered(key: string) {
      for (let tries = 0; ; tries++) {
        const hangUpMs = random.fraction() < 0.1 ? random.pick([0, 2, 8]) : undefined;
        const { status, text } = await post(random.pick(instances).url, "many", key, hangUpMs);
        statuses.add(status);
        if (status !== 0 && status !== 409) return text;
        await delay(Math.min(100 * (tries + 1), 500));
      }
    }
    const waiting = keys.values();
    const callers = Array.from({ length: 25 }, async () => {
      for (const key of waiting) {
        const answers = await Promise.all(Array.from({ length: 10 }, () => untilAnswered(key)));
        expect(new Set(answers).size).toBe(1);
      }
    });
    await Promise.all(callers);
    expect([...statuses].sort()).toEqual([0, 200, 409]);

    for (const { child } of instances) child.kill("SIGKILL");
    const outputs = await Promise.all(instances.map(({ ended }) => ended));
    const runs = outputs.map(({ stdout }) => stdout.match(/(?<=^ran ).*/gm) ?? []);
    expect(runs.flat().sort()).toEqual(keys.sort());
    expect(runs.map(({ length }) => length > 100)).toEqual([true, true]);
  });

  test("a process killed in mid-call frees its keys when the lease ends, and each key has one invoice", async () => {
    const [doomed, survivor] = await Promise.all([startInstance(one, "stick", "3000"), startInstance(other, "bill")]);
    const keys = ["uncommitted", "committed"];
    const statuses = () => Promise.all(keys.map(async (key) => (await post(survivor.url, one, key)).status));
    await post(survivor.url, "warm-up", one);
    for (const key of keys) {
      void post(doomed.url, one, key);
      await doomed.until(/stuck/);
    }
    doomed.child.kill("SIGKILL");
    await doomed.ended;
    expect(await statuses()).toEqual([409, 409]);
    await eventually(async () => expect(await statuses()).toEqual([200, 200]));
    const { rows } = await pool.query("select key from invoices where account = $1 order by id", [one]);
    expect(rows).toEqual([{ key: "committed" }, { key: "uncommitted" }]);
  });
});

test.each(stores)("$name: with the store stopped keyed calls are 503 and none runs, and they recover", async (row) => {
  const { post, run } = shop({ store: row.store, scope: () => row.name });
  await eventually(async () => expect((await post("/buy", "before", {})).status).toBe(201));
  const work = gate();
  run.mockImplementationOnce(work.wait);
  const underWay = post("/buy", "under way", {});
  await work.reached;

  await row.database.stop();
  const answers = await Promise.all(["before", "during"].map((key) => post("/buy", key, {})));
  expect(answers).toMatchObject(Array(2).fill({ status: 503, body: { name: "idempotency_unavailable" } }));
  expect(run).toHaveBeenCalledTimes(2);
  work.open({ n: 2 });
  expect((await underWay).status).toBe(201);

  await row.database.start();
  for (const [key, n] of Object.entries({ before: 1, "under way": 2, during: 3 }))
    await eventually(async () => expect(await post("/buy", key, {})).toMatchObject({ status: 201, body: { n } }));
  expect(run).toHaveBeenCalledTimes(3);
});

test("a full Redis refuses new keys and replays old ones, and every row expires", async () => {
  const { post, run } = shop({ store: redisStore(ioredis, { prefix: "full:" }), ttlMs: 600_000 });
  await eventually(async () => expect((await post("/buy", "old", {})).status).toBe(201));
  await ioredis.config("SET", "maxmemory", "1");
  expect([(await post("/buy", "new", {})).status, (await post("/buy", "old", {})).isReplay]).toEqual([503, true]);
  await ioredis.config("SET", "maxmemory", "0");
  const [key, ...others] = await ioredis.keys("full:*");
  expect([Math.ceil((await ioredis.pttl(key!)) / 600_000), others, run.mock.calls.length]).toEqual([1, [], 1]);
});

test("a role that may not create tables uses the one of the docs", async () => {
  await pool.query(`create schema app; create role app login; alter role app set search_path = app;
    ${block("create index on").replaceAll("goats_", "app.goats_")}
    grant usage on schema app to app; grant select, insert, update, delete on app.goats_idempotency to app`);
  const own = new pg.Pool({ connectionString: postgres.url.replace("postgres@", "app@") });
  onTestFinished(() => own.end());
  const { post } = shop({ store: postgresStore(own) });
  expect([(await post("/buy", "k", {})).status, (await post("/buy", "k", {})).isReplay]).toEqual([201, true]);
});
