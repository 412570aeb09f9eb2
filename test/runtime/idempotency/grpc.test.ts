import { ServiceError } from "goats";
import { api, method, service } from "goats/dsl";
import { memoryStore } from "goats/idempotency";
import { noopLogger } from "goats/log";
import { serve } from "goats/node";
import { afterAll, beforeEach, expect, test, vi } from "vitest";
import * as z from "zod";
import { build } from "../../support/build.js";
import { gate } from "./shop.js";

const methods = { pay: method({ result: z.int(), idempotencyKey: "required", grpc: true }) };
const gen = await build(api("shop", { services: [service("shop", { methods })] }));
const pay = vi.fn();
const idempotency = { store: memoryStore(), scope: () => "ada" };
const server = gen.createServer({ services: { shop: { pay } }, idempotency, log: noopLogger });
const running = await serve(server, { port: 0, grpc: { port: 0 }, signals: [] });
const client = (await gen.load("grpc.ts")).createGrpcClient({ url: running.grpcUrl }).shop;
beforeEach(() => void pay.mockReset());
afterAll(() => running.close());

test("the gRPC client makes a key, and keeps it through its retries", async () => {
  pay.mockRejectedValueOnce(new ServiceError("busy", "busy", { temporary: true })).mockReturnValue(1);
  expect(await client.pay()).toBe(1);
  const keys = pay.mock.calls.map(([ctx]) => ctx.idempotencyKey);
  expect(keys).toEqual([expect.any(String), keys[0]]);
});

test("the caller's own deadline does not stop the method, and a repeat waits for its outcome", async () => {
  const work = gate();
  pay.mockImplementation(work.wait);
  await expect(client.pay({ idempotencyKey: "k", timeout: 1500 })).rejects.toMatchObject({ kind: "timeout" });
  const { signal } = await work.reached;
  expect(await client.pay({ idempotencyKey: "k", onResponse: () => work.open(7) })).toBe(7);
  expect([signal.aborted, pay.mock.calls.length]).toEqual([false, 1]);
});
