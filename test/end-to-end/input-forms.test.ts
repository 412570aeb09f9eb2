import { api, error, method, service } from "goats/dsl";
import { expect, test } from "vitest";
import * as z from "zod";
import { build, writeFiles } from "../support/build.js";
import { compile } from "../support/compile.js";
import { run } from "./running.js";

const Line = z.object({ sku: z.string(), count: z.int().default(1) }).meta({ id: "Line" });
const Order = z.object({ lines: z.array(Line), due: z.date().default(new Date(0)) }).meta({ id: "Order" });
const Plain = z.object({ sku: z.string() }).meta({ id: "Plain" });
const methods = {
  place: method({ payload: Order, result: Order, errors: [error("short", { body: Line })], http: "POST /" }),
  find: method({ payload: Plain, result: Plain, http: "GET /" }),
};
const built = await build(api("shop", { services: [service("orders", { methods })] }));

test("writers may leave a default out, and readers always have it", async () => {
  const contents = `
    import { createClient, ShortError, type Line, type LineInput, type OrdersService } from "./gen/client.js";
    // @ts-expect-error: a type with no default has one form
    import type { PlainInput } from "./gen/index.js";
    export type Missing = PlainInput;

    export const written: LineInput = { sku: "a" };
    // @ts-expect-error: the read form has its defaults
    export const read: Line = { sku: "a" };
    export const orders: OrdersService = {
      place: ({ lines, due }) => ({ lines: lines.map(({ count }) => ({ sku: count.toFixed() + due.getTime() })) }),
      find: (payload) => payload,
    };
    const order = await createClient({ url: "/" }).orders.place({ lines: [written] });
    export const filled: [Date, Line[], number] = [order.due, order.lines, new ShortError(written).body.count];
  `;
  await writeFiles(built.project, [{ path: "usage.ts", contents }]);
  expect(await compile(built.project)).toEqual([]);
});

test("defaults are filled at every depth, both ways, and anew for each request", async () => {
  const seen: unknown[] = [];
  const place = (order: { due: Date }) => {
    seen.push(structuredClone(order));
    order.due.setTime(9);
    return { lines: [{ sku: "b" }] };
  };
  const { client, send } = await run(built, { orders: { place, find: place } });
  const filled = (sku: string) => ({ lines: [{ sku, count: 1 }], due: new Date(0) });
  expect(await client.orders.place({ lines: [{ sku: "a" }] })).toEqual(filled("b"));
  expect((await send("POST /", { lines: [{ sku: "a" }] })).text).toBe(JSON.stringify(filled("b")));
  await send("POST /", { lines: [{ sku: "a" }] });
  expect(seen).toEqual([filled("a"), filled("a"), filled("a")]);
});

test("an error's body has its defaults as soon as it is made, as its type says", () => {
  expect(new built.exports.ShortError({ sku: "a" }).body).toEqual({ sku: "a", count: 1 });
});
