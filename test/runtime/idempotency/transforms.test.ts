import { memoryStore } from "goats/idempotency";
import { expect, test, vi } from "vitest";
import { build } from "../../support/build.js";

const gen = await build(`import { api, method, service } from "goats/dsl";
  import * as z from "zod";
  const salted = z.string().transform((text) => text + Math.random()).pipe(z.string());
  const cents = z.codec(z.string(), z.int(), { decode: (text) => Number(text) * 100, encode: (n) => String(n / 100) });
  const pay = method({ payload: { salted }, result: { cents }, idempotencyKey: "required", http: "POST /" });
  export default api("shop", { services: [service("shop", { methods: { pay } })] });`);

test("a payload is compared before its transforms, and a replayed result goes back through its codecs", async () => {
  const pay = vi.fn(() => ({ cents: 500 }));
  const results: unknown[] = [];
  const server = gen
    .createServer({ services: { shop: { pay } }, idempotency: { store: memoryStore(), scope: () => 1 } })
    .useEndpoint((next) => async (input, ctx) => results[results.push(await next(input, ctx)) - 1]);
  const { shop } = gen.createClient({ fetch: server.fetch });
  for (const _ of [1, 2]) expect(await shop.pay({ salted: "a" }, { idempotencyKey: "k" })).toEqual({ cents: "5" });
  expect([results, pay.mock.calls.length]).toEqual([[{ cents: 500 }, { cents: 500 }], 1]);
});
