// Idempotency keys on a real Postgres and a real Redis, with servers in processes of their own.
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { Agent, createServer, request } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { postgresStore, redisStore } from "goats/idempotency";
import { recordingLogger } from "goats/log";
import { testContext } from "goats/testing";
import { Redis } from "ioredis";
import pg from "pg";
import { createClient as createRedis } from "redis";
import { afterAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { Random } from "../../codegen/emit/samples/random.js";
import { createClient, verifyWebhook } from "../../examples/billing/gen/client.js";
import { openPostgres } from "../../examples/billing/src/database.js";
import { startWebhooks } from "../../examples/billing/src/webhooks.js";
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
  { name: "pg", store: postgresStore(pool) },
  { name: "ioredis", store: redisStore(ioredis) },
  { name: "node-redis", store: redisStore(nodeRedis) },
];
const eventually = <T>(check: () => Promise<T>) => vi.waitFor(check, { timeout: 60_000, interval: 100 });

describe.concurrent.each(stores)("$name", ({ store }) => storeSuite(store));

// The design, the service and both tables are those of the docs.
const page = readFileSync(join(root, "docs/idempotency.md"), "utf8");
const block = (text: string) => page.split(/^```.*$/m).find((part, index) => index % 2 === 1 && part.includes(text))!;
const { project } = await generateInto(block("export default api"));

test("the service of the docs makes one invoice for a key that the store has lost", async () => {
  writeFileSync(join(project, "invoices.ts"), block("createInvoicesService"));
  await pool.query(/create table invoices.*/.exec(page)![0]);
  onTestFinished(async () => void (await pool.query("drop table invoices")));
  const { create } = (await import(join(project, "invoices.ts"))).createInvoicesService(pool);
  const ctx = testContext({ auth: { jwt: { account: "a" } }, idempotencyKey: "k" });
  expect(await create({ cents: 5 }, ctx)).toEqual(await create({ cents: 5 }, ctx));
  await expect(create({ cents: 6 }, ctx)).rejects.toMatchObject({ status: 422 });
});

/** Its method only says that it ran, so no unique index can hide a second run. */
const counter = await nodeScript(
  project,
  "counter",
  `import { setTimeout as delay } from "node:timers/promises";
  import { postgresStore, redisStore } from "goats/idempotency";
  import { serve } from "goats/node";
  import { createServer } from "./gen/server.js";

  const { STORE, POSTGRES_URL, REDIS_URL } = process.env;
  const { Pool, Redis, createClient } = await import(STORE === "node-redis" ? "redis" : STORE);
  const store =
    STORE === "pg"
      ? postgresStore(new Pool({ connectionString: POSTGRES_URL, max: 4 }), { table: "shared_keys" })
      : redisStore(STORE === "ioredis" ? new Redis(REDIS_URL) : await createClient({ url: REDIS_URL }).connect());
  let runs = 0;
  function create({ cents }, ctx) {
    console.log("ran", ctx.idempotencyKey);
    return delay(5, { id: process.pid * 10_000 + ++runs, cents });
  }
  const server = createServer({
    services: { invoices: { create } },
    auth: { jwt: (account) => ({ principal: { account } }) },
    idempotency: { store, scope: (ctx) => ctx.auth.jwt.account, leaseMs: 60_000 },
  });
  console.log("listening on", (await serve(server, { port: 0 })).url);`,
);

async function startServer(script: string, env: Record<string, string>) {
  const server = start(project, [process.execPath, script], env);
  onTestFinished(() => void server.child.kill("SIGKILL"));
  return { ...server, url: (await server.until(/http:\/\/127\.0\.0\.1:\d+(?=\D)/))[0] };
}

const agent = new Agent({ keepAlive: true });
afterAll(() => agent.destroy());

/** The status is 0 where no answer came. With `hangUpMs`, the caller cuts the connection that long after sending. */
function post(url: string, key: string, hangUpMs?: number) {
  const headers = { authorization: "Bearer acme", "idempotency-key": key, "content-type": "application/json" };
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
    const urls = { POSTGRES_URL: postgres.url, REDIS_URL: redis.url };
    const instances = await Promise.all([one, other].map((STORE) => startServer(counter, { STORE, ...urls })));
    const random = new Random(one);
    const keys = Array.from({ length: 1000 }, (_, n) => `key-${n}`);
    const statuses = new Set<number | undefined>();

    async function send(key: string) {
      const hangUpMs = random.fraction() < 0.1 ? random.pick([0, 2, 8]) : undefined;
      const answer = await post(random.pick(instances).url, key, hangUpMs);
      statuses.add(answer.status);
      return answer;
    }
    async function untilAnswered(key: string) {
      for (let tries = 0; ; tries++) {
        const answer = await send(key);
        if (answer.status !== 0 && answer.status !== 409) return answer;
        await delay(Math.min(100 * (tries + 1), 500));
      }
    }
    const waiting = keys.values();
    const callers = Array.from({ length: 25 }, async () => {
      for (const key of waiting) {
        const answers = await Promise.all(Array.from({ length: 10 }, () => send(key)));
        answers.push(await untilAnswered(key));
        expect(new Set(answers.filter(({ status }) => status === 200).map(({ text }) => text)).size).toBe(1);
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
});

test("billing starts while another instance is creating pg-boss's schema", async () => {
  await pool.query("create database racing");
  const [db, other] = [1, 2].map(() => openPostgres(new URL("racing", postgres.url).href, ignore));
  onTestFinished(() => Promise.all([db.close(), other.close()]).then(ignore));
  const { starting } = await other.transaction(async (sql) => {
    await sql.query("create schema pgboss");
    const starting = startWebhooks(db, recordingLogger(), true);
    const waiting = "select from pg_stat_activity where datname = 'racing' and wait_event = 'transactionid'";
    await eventually(async () => expect((await pool.query(waiting)).rowCount).toBe(1));
    return { starting };
  });
  await (await starting).close();
  expect((await other.script("select from pgboss.version")).rows).toHaveLength(1);
});

test("a billing process killed in mid-call frees its keys when the lease ends, and each has one invoice", async () => {
  const main = await nodeScript(
    project,
    "billing",
    `await import(${JSON.stringify(join(root, "examples/billing/src/main.ts"))});`,
  );
  const env = { PORT: "0", STAFF_TOKEN: "staff", LEASE_MS: "3000", ALLOW_PRIVATE_ADDRESSES: "true" };
  const startBilling = (name: string) =>
    startServer(main, { ...env, DATABASE_URL: `${postgres.url}?application_name=${name}` });
  const [doomed, survivor] = await Promise.all([startBilling("doomed"), startBilling("survivor")]);

  const announced = new Set<number>();
  const receiver = createServer(async (request, response) => {
    const event = await verifyWebhook(Buffer.concat(await request.toArray()), request.headers, secret);
    if (event.type === "invoice.created") announced.add(event.data.id);
    response.end();
  }).listen(0, "127.0.0.1");
  onTestFinished(() => void receiver.close());
  await once(receiver, "listening");
  const { apiKey } = await createClient({ url: survivor.url, credentials: { staff: "staff" } }).orgs.create({
    name: "acme",
  });
  const at = ({ url }: { url: string }) =>
    createClient({ url, params: { org: "acme" }, credentials: { apiKey }, retries: 0 });
  const { secret } = await at(survivor).receiver.set({
    url: `http://127.0.0.1:${(receiver.address() as AddressInfo).port}`,
  });
  const create = (server: { url: string }, idempotencyKey: string) =>
    at(server).invoices.create({ customer: "ada@example.com", cents: 500 }, { idempotencyKey });
  await create(survivor, "warm-up");

  // The database holds one call at its commit, and one as it stores its outcome. The doomed worker claims no event.
  await pool.query(`create function stall() returns trigger language plpgsql as $$ begin
      if current_setting('application_name') <> 'doomed' then return new; end if;
      if tg_op = 'INSERT' then perform pg_sleep(600); end if;
      return null;
    end $$;
    create constraint trigger stall after insert on invoices initially deferred
      for each row when (new.idempotency_key = 'uncommitted') execute function stall();
    create trigger stall before insert on goats_idempotency
      for each row when (new.record like '%"outcome"%') execute function stall();
    create trigger stall before update on pgboss.job for each row execute function stall()`);
  const keys = ["uncommitted", "committed"];
  for (const [index, key] of keys.entries()) {
    create(doomed, key).catch(ignore);
    const stalled = "select from pg_stat_activity where wait_event = 'PgSleep'";
    await eventually(async () => expect((await pool.query(stalled)).rowCount).toBeGreaterThan(index));
  }
  doomed.child.kill("SIGKILL");
  await doomed.ended;
  // A sleeping backend does not notice that its client has gone.
  await pool.query("select pg_terminate_backend(pid) from pg_stat_activity where application_name = 'doomed'");
  const invoices = async () => (await pool.query("select id, idempotency_key as key from invoices order by id")).rows;
  const before = await invoices();
  expect(before).toMatchObject([{ key: "warm-up" }, { key: "committed" }]);

  const inUse = { reason: { name: "idempotency_key_in_use" } };
  expect(await Promise.allSettled(keys.map((key) => create(survivor, key)))).toMatchObject([inUse, inUse]);
  const [uncommitted, committed] = await eventually(() => Promise.all(keys.map((key) => create(survivor, key))));
  const after = await invoices();
  expect([after, committed!.id]).toEqual([[...before, { id: uncommitted!.id, key: "uncommitted" }], before[1].id]);
  await eventually(async () => expect((await pool.query("select from pgboss.job")).rowCount).toBe(0));
  expect(announced).toEqual(new Set(after.map(({ id }) => id)));
  survivor.child.kill("SIGTERM");
  expect((await survivor.ended).code).toBe(0);
});

test("with each store stopped keyed calls are 503 and none runs, and they recover", async () => {
  const shops = stores.map(({ name, store }) => ({ ...shop({ store, scope: () => name }), work: gate() }));
  const inEach = <T>(step: (each: (typeof shops)[number]) => Promise<T>) => Promise.all(shops.map(step));
  await inEach(({ post }) => eventually(async () => expect((await post("/buy", "before", {})).status).toBe(201)));
  const underWay = inEach(
    ({ post, run, work }) => (run.mockImplementationOnce(work.wait), post("/buy", "under way", {})),
  );
  await inEach(({ work }) => work.reached);

  await Promise.all([postgres.stop(), redis.stop()]);
  await inEach(async ({ post, run, work }) => {
    const answers = await Promise.all(["before", "during"].map((key) => post("/buy", key, {})));
    expect(answers).toMatchObject(Array(2).fill({ status: 503, body: { name: "idempotency_unavailable" } }));
    expect(run).toHaveBeenCalledTimes(2);
    work.open({ n: 2 });
  });
  expect((await underWay).map(({ status }) => status)).toEqual([201, 201, 201]);

  await Promise.all([postgres.start(), redis.start()]);
  await inEach(async ({ post, run }) => {
    for (const [key, n] of Object.entries({ before: 1, "under way": 2, during: 3 }))
      await eventually(async () => expect(await post("/buy", key, {})).toMatchObject({ status: 201, body: { n } }));
    expect(run).toHaveBeenCalledTimes(3);
  });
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
