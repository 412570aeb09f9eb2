// Delivery on a real Postgres, by worker processes of which one is killed.
import { fork } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { api, webhook } from "goats/dsl";
import { generateSecret } from "goats/webhooks";
import pg from "pg";
import { Webhook } from "standardwebhooks";
import { expect, test, vi } from "vitest";
import * as z from "zod";
import { Random } from "../../codegen/emit/samples/random.js";
import { generateInto, root } from "../support/build.js";
import { start } from "../support/project.js";
import { startPostgres } from "./support/databases.js";
import { installTools, node24For } from "./support/tools.js";

const { dir } = await generateInto(
  api("counter", { webhooks: { counted: webhook({ payload: z.int() }) }, services: [] }),
);
const SENDER = join(dir, "sender.js");
buildSync({
  entryPoints: [join(dir, "webhooks.ts")],
  outfile: SENDER,
  bundle: true,
  format: "esm",
  packages: "external",
});
const newest = await installTools("pg-boss");

test.concurrent.for([
  [10, join(root, "node_modules/pg-boss/src/index.js"), process.execPath],
  [12, newest("pg-boss/dist/index.js"), join(root, ".tools/node24/bin/node")],
] as const)(
  "pg-boss %i delivers 1,000 events, and none that rolled back",
  { timeout: 300_000 },
  async ([, BOSS, execPath], { onTestFinished }) => {
    const [SECRET, random] = [generateSecret(), new Random("webhooks")];
    const [ids, accepted, paths] = [new Map<number, Set<unknown>>(), new Set<number>(), new Set<string>()];
    let hanging = 0;
    const receiver = createServer(async (request, response) => {
      const body = Buffer.concat(await request.toArray().catch(() => [])).toString();
      if (!request.complete) return;
      const { data } = new Webhook(SECRET).verify(body, request.headers as never) as { data: number };
      const isFirst = !ids.has(data);
      ids.set(data, (ids.get(data) ?? new Set()).add(request.headers["webhook-id"]));
      paths.add(request.url!);
      const luck = random.integer(0, 99);
      if (isFirst && luck < 4) hanging++;
      else if (luck < 8) request.socket.destroy();
      else if (luck < 20) response.writeHead(luck % 2 ? 500 : 307, { location: "/elsewhere" }).end();
      else response.end(() => accepted.add(data));
    }).listen(0, "127.0.0.1");
    await once(receiver, "listening");
    const RECEIVER = `http://127.0.0.1:${(receiver.address() as AddressInfo).port}`;
    const postgres = await startPostgres();
    const database = new pg.Client(postgres.url);
    await database.connect();
    onTestFinished(async () => {
      receiver.close().closeAllConnections();
      await database.end();
      await postgres.close();
    });
    const startWorker = async () => {
      const env = { ...process.env, BOSS, SENDER, SECRET, RECEIVER, DATABASE_URL: postgres.url };
      const worker = fork(join(import.meta.dirname, "support/webhook-worker.js"), { env, execPath, execArgv: [] });
      onTestFinished(() => void worker.kill("SIGKILL"));
      await once(worker, "message");
      return worker;
    };
    const jobs = async (where = "true") =>
      (await database.query(`select data from pgboss.job where name = 'goats-webhooks' and ${where}`)).rows;

    const [sender, doomed] = [await startWorker(), await startWorker()];
    sender.send(1100);
    await vi.waitFor(() => expect(hanging).toBeGreaterThan(20), { timeout: 120_000, interval: 20 });
    doomed.kill("SIGKILL");
    const stored = await jobs();
    expect(stored[0].data).toMatchObject({ format: 1, type: "counted" });
    expect(JSON.stringify(stored)).not.toMatch(/whsec_|127\.0\.0\.1/);

    // Leases last a minute. This ends those that are older than any living try.
    const expire = `update pgboss.job set started_on = started_on - interval '1 minute'
    where state = 'active' and started_on < now() - interval '18 seconds'`;
    await vi.waitFor(
      async () => {
        await database.query(expire);
        expect([accepted.size, (await jobs()).length]).toEqual([1000, 0]);
      },
      { timeout: 200_000, interval: 500 },
    );
    expect([...ids.keys()].filter((number) => number % 11 === 10)).toEqual([]);
    expect([...ids.values()].filter(({ size }) => size > 1)).toEqual([]);
    expect(paths).not.toContain("/elsewhere");
  },
);

test("after ready(), pg-boss 12 sends from a transaction that holds PGlite's one connection", async () => {
  const script = `import { PGlite } from "@electric-sql/pglite";
    import { pgBossQueue } from "goats/webhooks";
    const { PgBoss, fromPglite } = await import(process.env.BOSS);
    const { createWebhooks } = await import(process.env.SENDER);
    const db = await PGlite.create();
    const boss = await new PgBoss({ db: fromPglite(db) }).start();
    const { promise, resolve } = Promise.withResolvers();
    const webhooks = createWebhooks({ queue: pgBossQueue(boss), endpoint: resolve });
    await webhooks.ready();
    await db.transaction((transaction) => webhooks.send("counted", 1, { endpoint: "ep_7", transaction }));
    console.log(await promise);
    process.exit();`;
  const command = [node24For("pg-boss 12"), "--input-type=module", "--eval", script];
  const { stdout, stderr } = await start(root, command, { BOSS: newest("pg-boss/dist/index.js"), SENDER }).ended;
  expect(stdout, stderr).toBe("ep_7\n");
});
