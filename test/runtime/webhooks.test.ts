import { createHook } from "node:async_hooks";
import { once } from "node:events";
import { createServer, type IncomingHttpHeaders } from "node:http";
import type { AddressInfo } from "node:net";
import { generateSecret, memoryQueue, pgBossQueue } from "goats/webhooks";
import pg from "pg";
import { Webhook } from "standardwebhooks";
import { afterAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { isPublicAddress, publicLookup } from "../../runtime/node/webhooks/addresses.js";
import { build } from "../support/build.js";
import { compile } from "../support/compile.js";

const gen = await build(`import { api, bytes, webhook } from "goats/dsl";
import * as z from "zod";
const Cents = z.codec(z.string(), z.bigint(), { decode: BigInt, encode: String });
const Invoice = z.object({ at: z.date(), pdf: bytes(), note: z.string().default("é"), total: Cents }).meta({ id: "Invoice" });
export default api("billing", {
  webhooks: { "invoice.paid": webhook({ payload: Invoice, description: "Paid */ in full." }), toString: webhook({ payload: z.int() }) },
  services: [],
});`);
const { createWebhooks } = await gen.load("webhooks.ts");
const { verifyWebhook } = await gen.load("client.ts");

// The path lists the statuses of a receiver's answers. At "hang" it gives none.
const received: { path: string; headers: IncomingHttpHeaders; body: string }[] = [];
const receiver = createServer(async (request, response) => {
  const { url: path = "", headers } = request;
  const body = Buffer.concat(await request.toArray()).toString();
  const tries = received.filter((each) => each.headers["webhook-id"] === headers["webhook-id"]).length;
  received.push({ path, headers, body });
  const status = path.slice(1).split(",")[tries];
  if (status !== "hang") response.writeHead(Number(status), { location: "/200" }).end();
}).listen(0, "127.0.0.1");
await once(receiver, "listening");
afterAll(() => void receiver.close());
const { port } = receiver.address() as AddressInfo;
const secrets = [generateSecret(), generateSecret()];

function start(options = {}) {
  const [attempts, lines] = [[] as Record<string, unknown>[], [] as unknown[][]];
  const write = (...line: unknown[]) => lines.push(line);
  const webhooks = createWebhooks({
    queue: memoryQueue(),
    endpoint: (id: string) => (id === "deleted" ? undefined : { url: `http://127.0.0.1:${port}/${id}`, secrets }),
    allowPrivateAddresses: true,
    retryDelaysMs: [1, 1],
    onAttempt: (attempt: Record<string, unknown>) => attempts.push(attempt),
    log: { info: write, error: write, child() {} },
    ...options,
  });
  onTestFinished(() => webhooks.close());
  const settled = (count: number) => vi.waitFor(() => expect(attempts).toHaveLength(count), 30_000);
  return { webhooks, attempts, lines, settled };
}

test("the generated code compiles", async () => expect(await compile(gen.dir)).toEqual([]));

test("an event has only designed fields, and each secret verifies it, in standardwebhooks too", async () => {
  const { webhooks, settled } = start();
  const invoice = { at: new Date(5), pdf: new Uint8Array([1]), total: 7n, password: "x" };
  const id = await webhooks.send("invoice.paid", invoice, { endpoint: "204" });
  await settled(1);
  const { body, headers } = received.at(-1)!;
  const data = { at: "1970-01-01T00:00:00.005Z", pdf: "AQ==", note: "é", total: "7" };
  for (const secret of secrets) {
    expect(new Webhook(secret).verify(body, headers as never)).toEqual({
      type: "invoice.paid",
      timestamp: expect.any(String),
      data,
    });
    expect(await verifyWebhook(Buffer.from(body), headers, secret)).toEqual({
      id,
      type: "invoice.paid",
      timestamp: expect.any(Date),
      data: { ...data, at: invoice.at, pdf: invoice.pdf },
    });
  }
});

test.each([
  ["500,302,200", ["retrying", "retrying", "delivered"]],
  ["400,503,307", ["retrying", "retrying", "failed"]],
  ["410", ["gone"]],
  ["deleted", ["cancelled"]],
])("a receiver that answers %s", async (endpoint, outcomes) => {
  const { webhooks, attempts, settled } = start();
  const id = await webhooks.send("toString", 1, { endpoint, id: `of-${outcomes.at(-1)}` });
  await settled(outcomes.length);
  await webhooks.close();
  expect(attempts).toMatchObject(outcomes.map((outcome, index) => ({ id, endpoint, outcome, attempt: index + 1 })));
  const paths = received.filter(({ headers }) => headers["webhook-id"] === id).map(({ path }) => path);
  expect(paths).toEqual(endpoint === "deleted" ? [] : outcomes.map(() => `/${endpoint}`));
});

test("a slow receiver gets ten connections, and holds up no other", async () => {
  const { webhooks, attempts, lines, settled } = start({ retryDelaysMs: [60_000] });
  for (let count = 0; count < 1200; count++) await webhooks.send("toString", count, { endpoint: "hang" });
  await webhooks.send("toString", 1, { endpoint: "200" });
  await settled(1);
  expect(attempts).toMatchObject([{ endpoint: "200", outcome: "delivered" }]);
  expect(received.filter(({ path }) => path === "/hang")).toHaveLength(10);
  const closed = webhooks.close();
  const cut = setInterval(() => receiver.closeAllConnections(), 10);
  await closed.finally(() => clearInterval(cut));
  expect(lines.at(-1)).toMatchObject([expect.stringContaining("dropped"), { count: 1200 }]);
});

test("callbacks that throw lose nothing", async () => {
  const endpoint = vi.fn().mockRejectedValueOnce(new Error("down"));
  endpoint.mockReturnValue({ url: `http://127.0.0.1:${port}/200`, secrets });
  const onAttempt = vi.fn().mockRejectedValue(new Error("down too"));
  await start({ endpoint, onAttempt }).webhooks.send("toString", 1, { endpoint: "any" });
  await vi.waitFor(() => expect(onAttempt.mock.lastCall).toMatchObject([{ attempt: 2, outcome: "delivered" }]), 30_000);
});

test("a logger that throws stops nothing", async () => {
  const broken = () => {
    throw new Error("disk full");
  };
  const { webhooks, attempts, settled } = start({ log: { info: broken, error: broken, debug: broken, child() {} } });
  await webhooks.send("toString", 1, { endpoint: "500,200" });
  await settled(2);
  expect(attempts).toMatchObject([{ outcome: "retrying" }, { outcome: "delivered" }]);
});

test.each(["take", "add", "done"])("a queue whose %s hangs is logged, and close still ends", async (step) => {
  vi.useFakeTimers();
  const delivery = { format: 1, id: "a", type: "toString", endpoint: "a", body: "1", attempt: 1 };
  const answer = (name: string, value?: unknown) => new Promise((resolve) => name === step || resolve(value));
  const claims = [{ delivery, done: () => answer("done") }];
  const queue = { take: () => answer("take", claims.splice(0)), add: () => answer("add") };
  const { webhooks, lines } = start({ queue, endpoint: () => Promise.reject(new Error("down")) });
  const closed = webhooks.close();
  await vi.advanceTimersByTimeAsync(17_000).finally(() => vi.useRealTimers());
  await closed;
  expect(lines.at(-1)).toMatchObject([expect.any(String), { error: { message: "The queue gave no answer in 15 s." } }]);
});

test("a queued job of format 1 is still delivered, and one of a later format is left for a newer goats", async () => {
  const body = '{"type":"toString","timestamp":"2026-01-01T00:00:00.000Z","data":7}';
  const stored = { id: "msg_kept", type: "toString", endpoint: "204", body, attempt: 2, deferrals: 1 };
  const jobs = { "goats-webhooks": [2, 1].map((format) => ({ id: `job${format}`, data: { format, ...stored } })) };
  const boss = { createQueue: async () => {}, fetch: async (name) => jobs[name].splice(0), deleteJob: vi.fn() };
  const { webhooks, attempts, lines, settled } = start({ queue: pgBossQueue(boss) });
  await settled(1);
  await webhooks.close();
  expect(attempts).toMatchObject([{ id: "msg_kept", attempt: 2, outcome: "delivered" }]);
  expect(received.at(-1)).toMatchObject({ body, headers: { "webhook-id": "msg_kept" } });
  expect(boss.deleteJob.mock.calls).toEqual([["goats-webhooks", "job1"]]);
  expect(lines).toContainEqual([
    expect.any(String),
    expect.objectContaining({ error: new Error("It has the format 2, which needs a newer goats.") }),
  ]);
});

test.each([undefined, fetch])("credentials in a URL are sent in a header: %#", async (fetch) => {
  const endpoint = () => ({ url: `http://ada:p%40ss@127.0.0.1:${port}/200`, secrets });
  const { webhooks, attempts, settled } = start({ fetch, endpoint, retryDelaysMs: [] });
  await webhooks.send("toString", 1, { endpoint: "own" });
  await settled(1);
  expect(attempts).toMatchObject([{ outcome: "delivered" }]);
  expect(received.at(-1)!.headers.authorization).toBe(`Basic ${btoa("ada:p@ss")}`);
});

test.each([
  ["is a pool", new pg.Pool()],
  ["must be a client of pg", { query: {} }],
])("a transaction that %s is refused", async (text, transaction) => {
  const boss = { createQueue: async () => {}, send: vi.fn(), fetch: async () => [], deleteJob: vi.fn() };
  const { webhooks } = start({ queue: pgBossQueue(boss) });
  await expect(webhooks.send("toString", 1, { endpoint: "a", transaction })).rejects.toThrow(text);
  expect(boss.send).not.toHaveBeenCalled();
});

test("a custom fetch sends, and follows no redirect", async () => {
  const { webhooks, attempts, settled } = start({ fetch, retryDelaysMs: [] });
  await webhooks.send("toString", 1, { endpoint: "307" });
  await settled(1);
  expect(attempts).toMatchObject([{ outcome: "failed", status: 307 }]);
});

test.each([
  [["lost", 1, { endpoint: "a" }], 'no webhook "lost"'],
  [["toString", "1", { endpoint: "a" }], "was not sent: data"],
  [["toString", 1], "receiver's id"],
  [["toString", 1, { endpoint: "a", id: "a.b" }], "A webhook's id"],
  [["toString", 1, { endpoint: "a", transaction: {} }], "cannot join a transaction"],
])("send refuses %j", (args, text) => expect(start().webhooks.send(...args)).rejects.toThrow(text));

test("the queue is required and bounded, and nothing is sent after close", async () => {
  expect(() => start({ queue: undefined })).toThrow("needs a queue");
  expect(() => start({ allowPrivateAddresses: "false" })).toThrow("true or false");
  const { webhooks } = start();
  const sends = Array.from({ length: 10_001 }, () => webhooks.send("toString", 1, { endpoint: "deleted" }));
  const closed = webhooks.close();
  await expect(Promise.all(sends)).rejects.toThrow("memoryQueue is full");
  await closed;
  await expect(webhooks.send("toString", 1, { endpoint: "a" })).rejects.toThrow("close() was called");
});

describe("private addresses", () => {
  test.each(["127.0.0.1", "localhost", "2130706433", "[::ffff:127.0.0.1]"])("%s is not connected to", async (host) => {
    const before = received.length;
    const endpoint = () => ({ url: `http://${host}:${port}/200`, secrets });
    const { webhooks, attempts, settled } = start({ allowPrivateAddresses: undefined, endpoint, retryDelaysMs: [] });
    await webhooks.send("toString", 1, { endpoint: "own" });
    await settled(1);
    expect(String(attempts[0]!.error)).toContain("set allowPrivateAddresses");
    expect(received).toHaveLength(before);
  });

  test("tries at one name share a lookup, and a later one has its own", async () => {
    let count = 0;
    const hook = createHook({ init: (_id, type) => void (type === "GETADDRINFOREQWRAP" && count++) }).enable();
    onTestFinished(() => void hook.disable());
    const look = () => new Promise((resolve) => publicLookup("localhost", {}, resolve));
    const errors = [...(await Promise.all([look(), look(), look()])), await look()];
    expect(errors.map(String)).toEqual(Array(4).fill(expect.stringContaining("set allowPrivateAddresses")));
    expect(count).toBe(2);
  });

  test("the check itself", () => {
    const refused =
      `0.0.0.0 10.1.2.3 100.64.0.1 169.254.1.1 172.31.0.1 192.168.0.1 224.0.0.1 255.255.255.255 :: ::1 fe80::1
      fe80::1%eth0 fd00::1 ff02::1 ::ffff:10.0.0.1 64:ff9b::a00:1 2002:a00:1:: 2001::1 text`.split(/\s+/);
    const taken = ["8.8.8.8", "172.32.0.1", "2606:4700::1", "64:ff9b::808:808"];
    expect([...refused, ...taken].filter(isPublicAddress)).toEqual(taken);
  });
});

describe("verifyWebhook", () => {
  const secret = secrets[0]!;
  const event = { type: "toString", timestamp: "2030-01-01T00:00:00Z", data: 1 };
  const signed = (value: unknown, ageSeconds = 0) => {
    const [body, at] = [JSON.stringify(value), new Date(Date.now() - ageSeconds * 1000)];
    const signature = `v1a,other ${new Webhook(secret).sign("msg_1", at, body)}`;
    const headers = {
      "Webhook-Id": "msg_1",
      "webhook-timestamp": String(Math.floor(+at / 1000)),
      "webhook-signature": signature,
    };
    return [body, new Headers(headers), headers] as const;
  };

  test("takes what standardwebhooks signs, and a newer event", async () => {
    const [body, headers, plain] = signed(event, 200);
    expect(await verifyWebhook(body, headers, [secrets[1], secret])).toMatchObject({ id: "msg_1", data: 1 });
    expect(await verifyWebhook(new TextEncoder().encode(body).buffer, plain, secret)).toMatchObject({ data: 1 });
    const raw = { ...event, type: "valueOf" };
    expect(await verifyWebhook(...signed(raw).slice(0, 2), secret)).toMatchObject({ type: "unknown", raw });
  });

  test.each([
    ["another secret", () => [...signed(event).slice(0, 2), secrets[1]], "signature does not match"],
    ["a changed body", () => [`${signed(event)[0]} `, signed(event)[1], secret], "signature does not match"],
    ["an old try", () => [...signed(event, 310).slice(0, 2), secret], "five minutes"],
    ["a try from the future", () => [...signed(event, -400).slice(0, 2), secret], "five minutes"],
    ["no headers", () => ["{}", {}, secret], "webhook-id is missing"],
    ["other data", () => [...signed({ ...event, data: "1" }).slice(0, 2), secret], "data"],
    ["another body", () => [...signed([]).slice(0, 2), secret], "is not { type"],
    ["a parsed body", () => [event, signed(event)[1], secret], "as it came"],
    ["no secret", () => [...signed(event).slice(0, 2), undefined], "whsec_"],
    ["an empty secret", () => [...signed(event).slice(0, 2), "whsec_"], "whsec_"],
  ])("refuses %s", (_, args, text) => expect(verifyWebhook(...args())).rejects.toThrow(text));
});
