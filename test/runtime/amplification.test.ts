// A few bytes from a caller must not become kilobytes in the server.
import { encode } from "@msgpack/msgpack";
import { expect, test } from "vitest";
import { build } from "../support/build.js";
import { heldBytes } from "../support/memory.js";

const built = await build(`
import { api, method, service } from "goats/dsl";
import * as z from "zod";

const wide = (field: z.ZodType, length = 200) =>
  z.object(Object.fromEntries(Array.from({ length }, (_, at) => ["f" + at, field])));
const counts = z.record(z.string(), z.int());
const Cents = z.codec(z.int(), z.number(), { decode: (cents) => cents / 100, encode: (sum) => sum * 100 });
const items = {
  record: counts,
  refined: counts.refine(() => true),
  open: z.looseObject({ n: z.int().optional() }),
  named: z.object({ 1000: z.int() }),
  member: z.union([z.object({ 1000: z.int() }), z.record(z.string(), z.date())]),
  changed: z.union([z.array(z.int()), z.record(z.string(), z.int64())]),
  codec: z.record(z.string(), Cents),
  wide: wide(z.int().optional()),
  filled: wide(z.array(z.string()).default([]), 10),
};
const methods = Object.fromEntries(
  Object.entries(items).map(([name, item]) => {
    const list = { items: z.array(item) };
    const http = { route: "POST /" + name, contentType: ["application/json", "application/msgpack"] };
    return [name, method({ payload: list, result: list, http })];
  }),
);
export default api("lists", { services: [service("lists", { methods })] });
`);

const count = 5000;

/** Echoes the items, and gives how many bytes each took in the payload, and in the result's wire form. */
async function echo(name: string, item: object, options: { limits?: object; isPacked?: boolean } = {}) {
  const kept: unknown[] = [];
  const keep = <T>(value: T) => (kept.push(value), value);
  const json = {
    mediaTypes: ["application/json"],
    decode: (bytes: Uint8Array) => JSON.parse(Buffer.from(bytes).toString()),
    encode: (value: unknown) => JSON.stringify(keep(value)),
  };
  const lists = new Proxy({}, { get: () => keep });
  const server = built.createServer({ services: { lists }, codecs: [json], limits: options.limits });
  const payload = { items: Array(count).fill(item) };
  const before = await heldBytes();
  const response = await server.fetch(`/${name}`, {
    method: "POST",
    body: options.isPacked ? encode(payload) : JSON.stringify(payload),
    headers: { "content-type": options.isPacked ? "application/msgpack" : "application/json" },
  });
  const bytes = ((await heldBytes()) - before) / count;
  return { status: response.status, body: await response.json(), bytes, kept };
}

test.each(["record", "refined", "open", "named", "member", "changed", "codec"])(
  "a numeric key does not reserve room for all lower ones: %s",
  async (name) => {
    for (const isPacked of [false, true]) {
      const { body, bytes, kept } = await echo(name, { 1000: 100 }, { isPacked });
      expect([kept.length, String(body.items[count - 1][1000])]).toEqual([2, "100"]);
      expect(bytes).toBeLessThan(1500);
    }
  },
);

test("MessagePack's keys come back as they were sent", async () => {
  const item = { 1000: 1, "\u00001000": 2, "\0\0": 3, a: 4, 1073741824: 5 };
  expect((await echo("record", item, { isPacked: true })).body.items[0]).toEqual(item);
});

test("absent fields take no room in a result", async () => {
  const { body, bytes } = await echo("wide", { f199: 2, f7: 1 });
  expect(JSON.stringify(body.items[0])).toBe('{"f7":1,"f199":2}');
  expect(bytes).toBeLessThan(1000);
});

test("limits.objects bounds the values that defaults add", async () => {
  const { status, body } = await echo("filled", {}, { limits: { objects: 9000 } });
  expect([status, body.message]).toEqual([413, expect.stringContaining("45000 defaults in all (limits.objects)")]);
  for (const limits of [{ objects: 10_000 }, { objects: 9000, bodyBytes: 2 ** 21 }])
    expect((await echo("filled", {}, { limits })).status).toBe(200);
});
