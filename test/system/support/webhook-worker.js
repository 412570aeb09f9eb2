// A process that delivers webhooks until it is killed.
import { pathToFileURL } from "node:url";
import { pgBossQueue } from "goats/webhooks";

const { BOSS, SENDER, DATABASE_URL, RECEIVER, SECRET } = process.env;
const exported = await import(pathToFileURL(BOSS).href);
const { createWebhooks } = await import(pathToFileURL(SENDER).href);

const maintenance = { maintenanceIntervalSeconds: 1, superviseIntervalSeconds: 1, monitorIntervalSeconds: 1 };
const boss = new (exported.PgBoss ?? exported.default)({ connectionString: DATABASE_URL, max: 4, ...maintenance });
boss.on("error", console.error);
await boss.start();

const webhooks = createWebhooks({
  queue: pgBossQueue(boss),
  endpoint: (id) => ({ url: `${RECEIVER}/${id}`, secrets: [SECRET] }),
  retryDelaysMs: Array(9).fill(50),
  allowPrivateAddresses: true,
  log: { info() {}, error: console.error, child() {} },
});

// Of every eleven events, one is sent in a transaction that rolls back.
process.on("message", async (count) => {
  const { default: pg } = await import("pg");
  const transaction = new pg.Client(DATABASE_URL);
  await transaction.connect();
  for (let number = 0; number < count; number++) {
    await transaction.query("begin");
    await webhooks.send("counted", number, { endpoint: `receiver-${number % 20}`, transaction });
    await transaction.query(number % 11 === 10 ? "rollback" : "commit");
  }
  await transaction.end();
});
process.on("disconnect", () => process.exit());
process.send("ready");
