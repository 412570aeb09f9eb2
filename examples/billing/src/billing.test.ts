import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { recordingLogger } from "goats/log";
import { afterAll, expect, test, vi } from "vitest";
import { sdkOf } from "../../../test/support/sdk.js";
import design from "../design.js";
import type * as Generated from "../gen/client.js";
import { createClient as createStaffClient, type WebhookEvent } from "../gen/client.js";
import config from "../goats.config.js";
import { openPglite, type Database } from "./database.js";
import { schema } from "./schema.js";
import { createBilling } from "./server.js";
import { startWebhooks } from "./webhooks.js";

// Customers call and verify through the SDK.
const sdk = await sdkOf(design, config.sdks?.[0]);
const { createClient, verifyWebhook }: typeof Generated = await sdk.load();

const db = await openPglite();
await db.script(schema);
const log = recordingLogger();
const webhooks = await startWebhooks(db, log, true);

let failsToCommit = false;
const fallible: Database = {
  ...db,
  transaction: (work) =>
    db.transaction(async (sql) => {
      const result = await work(sql);
      if (failsToCommit) throw new Error("The commit failed.");
      return result;
    }),
};
const { fetch } = createBilling({ db: fallible, webhooks, staffToken: "staff", log });

const secrets = new Map<string | undefined, string>();
const events: (WebhookEvent & { path: string | undefined })[] = [];
const receiver = createServer(async (request, response) => {
  const { url: path, headers } = request;
  events.push({ ...(await verifyWebhook(Buffer.concat(await request.toArray()), headers, secrets.get(path)!)), path });
  response.writeHead(path === "/gone" ? 410 : 204).end();
}).listen(0, "127.0.0.1");
await once(receiver, "listening");

afterAll(async () => {
  await webhooks.close();
  await db.close();
  receiver.close();
});

const { orgs } = createStaffClient({ fetch, credentials: { staff: "staff" } });
const order = { customer: "ada@example.com", cents: 500 };

async function signUp(org: string) {
  const { apiKey } = await orgs.create({ name: org });
  const client = createClient({ fetch, params: { org }, credentials: { apiKey } });
  const url = `http://127.0.0.1:${(receiver.address() as AddressInfo).port}/${org}`;
  secrets.set(`/${org}`, (await client.receiver.set({ url })).secret);
  const headers = { authorization: `Bearer ${apiKey}` };
  return {
    apiKey,
    invoices: client.invoices,
    get: (path: string) => fetch(new Request(`http://localhost/orgs/${org}/invoices${path}`, { headers })),
    /** All that the receiver got, once the queue is empty. */
    async received() {
      await vi.waitFor(async () => expect((await db.script("select from pgboss.job")).rows).toEqual([]), 30_000);
      return events.filter(({ path }) => path === `/${org}`);
    },
  };
}

test("a key makes one invoice and one event, even where the store has lost its outcome", async () => {
  const { invoices, received } = await signUp("once");
  const key = { idempotencyKey: "order-1" };
  const [first, ...repeats] = await Promise.all([1, 2, 3].map(() => invoices.create(order, key)));
  expect(repeats).toEqual([first, first]);
  const reuse = () =>
    expect(invoices.create({ ...order, cents: 1 }, key)).rejects.toMatchObject({ name: "idempotency_key_reused" });
  await reuse();

  await db.script("delete from goats_idempotency");
  expect(await invoices.create(order, key)).toEqual(first);
  await db.script("delete from goats_idempotency");
  await reuse();
  expect((await invoices.list()).items).toEqual([first]);
  expect(await received()).toEqual([expect.objectContaining({ type: "invoice.created", data: first })]);
});

test("many calls at once share PGlite's one connection with the store and the queue", async () => {
  const { invoices, received } = await signUp("busy");
  const paid = await Promise.all(Array.from({ length: 21 }, async () => invoices.pay(await invoices.create(order))));
  const listed = [];
  for await (const invoice of invoices.list.all({ status: "paid" })) listed.push(invoice);
  expect(listed).toEqual(paid.sort((one, other) => one.id - other.id));
  expect(await received()).toHaveLength(42);
});

test("a call that is rolled back leaves no invoice and sends no event", async () => {
  const { invoices, received } = await signUp("undone");
  failsToCommit = true;
  await expect(invoices.create(order).finally(() => (failsToCommit = false))).rejects.toMatchObject({ status: 500 });
  expect([(await invoices.list()).items, await received()]).toEqual([[], []]);
});

test("a receiver that answers 410 gets no more", async () => {
  const { invoices, received } = await signUp("gone");
  const invoice = await invoices.create(order);
  await received();
  await invoices.pay(invoice);
  expect(await received()).toMatchObject([{ type: "invoice.created" }]);
});

test("tenants share no invoice and no key, and only staff make them", async () => {
  const [north, south] = [await signUp("north"), await signUp("south")];
  const key = { idempotencyKey: "same" };
  const { id } = await north.invoices.create(order, key);
  expect((await south.invoices.create(order, key)).id).not.toBe(id);
  await expect(south.invoices.show({ id })).rejects.toMatchObject({ status: 404 });
  await expect(south.invoices.create({ ...order, org: "north" }, key)).rejects.toMatchObject({ status: 403 });
  const outsider = createStaffClient({ fetch, credentials: { staff: north.apiKey } });
  await expect(outsider.orgs.create({ name: "west" })).rejects.toMatchObject({ status: 401 });
  await expect(orgs.create({ name: "north" })).rejects.toMatchObject({ name: "name_taken" });
  expect(JSON.stringify(sdk.files)).not.toMatch(/admin\/orgs|name_taken|staff/);
});

test("a write needs the ETag that was read, and a paid invoice does not change", async () => {
  const { invoices } = await signUp("careful");
  const { id } = await invoices.create(order);
  const update = (etag: string) => invoices.update({ id, cents: 700 }, { headers: { "If-Match": etag } });
  await expect(invoices.update({ id, cents: 700 })).rejects.toMatchObject({ name: "precondition_required" });
  const { etag } = await invoices.show({ id });
  const updated = await update(etag);
  expect([updated.invoice.cents, await invoices.show({ id })]).toEqual([700, updated]);
  await expect(update(etag)).rejects.toMatchObject({ name: "precondition_failed" });
  await invoices.pay({ id });
  await expect(invoices.pay({ id })).rejects.toMatchObject({ name: "already_paid" });
});

test("answers tell of the deprecation, the quota, a problem's type and a misspelt filter", async () => {
  const { get } = await signUp("plain");
  expect(Object.fromEntries((await get("/unpaid")).headers)).toMatchObject({
    deprecation: "@1790812800",
    sunset: "Fri, 01 Oct 2027 00:00:00 GMT",
    "ratelimit-policy": '"600-in-60s";q=600;w=60',
  });
  expect(await (await get("/999")).json()).toMatchObject({
    type: "https://billing.example.com/problems/not_found",
    title: "No such invoice",
  });
  expect(await (await get("?staus=open")).json()).toMatchObject({
    status: 400,
    detail: expect.stringContaining("did you mean status?"),
  });
});
