import { once } from "node:events";
import zlib, { gzipSync } from "node:zlib";
import { ServiceError } from "goats";
import { api, method, service } from "goats/dsl";
import { requestId, requestLog } from "goats/http";
import { serve } from "goats/node";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import * as z from "zod";
import { readDetails } from "../../../runtime/grpc/details.js";
import { writeFields } from "../../../runtime/grpc/fields.js";
import { build } from "../../support/build.js";
import { heldBytes } from "../../support/memory.js";
import { aborted, createGrpcClient, crate, gen, pathOf, serveDepot } from "./depot.js";
import { frame, openRaw, rawCall } from "./raw.js";

const one = frame([8, 1]);
const throwing = (error: unknown) => ({ show: () => Promise.reject(error) });

test("a method with no payload and no result, one with both, and views", async () => {
  const { client } = await serveDepot();
  expect(await client.depot.ping()).toBeUndefined();
  expect(await client.depot.show({ id: 7 })).toEqual(crate(7));
  expect(await client.depot.view({ view: "tiny" })).toEqual({ view: "tiny", value: { id: 1 } });
});

test("Goa's style has Goa's path, and names the view in the metadata", async () => {
  const { client, url } = await serveDepot();
  expect(await client.legacy.view({ view: "tiny" })).toEqual({ view: "tiny", value: { id: 1 } });
  const { code, headers } = await rawCall(url, "/legacy.Legacy/View", frame(writeFields([1, "tiny"])));
  expect([code, headers["goa-view"]]).toEqual(["OK", "tiny"]);
});

test("limits.tinyChunks bounds the frames of a message", async () => {
  const { url } = await serveDepot({}, { limits: { tinyChunks: 100 } });
  const stream = openRaw(url, pathOf("Show"));
  const answered = once(stream, "response");
  for (const byte of frame(Array(96).fill(8), { length: 2000 }))
    await new Promise((resolve) => stream.write(Uint8Array.of(byte), resolve));
  expect((await answered)[0]).toMatchObject({
    "grpc-status": "8",
    "grpc-message": expect.stringContaining("limits.tinyChunks"),
  });
});

test("a message of a wide type counts as several objects", async () => {
  const list = z.array(z.int());
  const item = Object.fromEntries(Array.from({ length: 20 }, (_, at) => [`list${at}`, list]));
  const methods = { add: method({ payload: { items: z.array(z.object(item)) } }) };
  const built = await build(api("wide", { services: [service("rows", { grpc: true, methods })] }));
  const server = built.createServer({ services: { rows: { add() {} } }, limits: { objects: 100 } });
  const running = await serve(server, { port: 0, grpc: { port: 0 }, signals: [] });
  onTestFinished(() => running.close());
  const add = async (count: number) =>
    (await rawCall(running.grpcUrl!, "/wide.v1.RowsService/Add", frame(Array(count).fill([10, 0]).flat()))).code;
  expect([await add(14), await add(15)]).toEqual(["OK", "RESOURCE_EXHAUSTED"]);
});

const optionals = (count: number) =>
  Object.fromEntries(Array.from({ length: count }, (_, at) => [`f${at}`, z.int().optional()]));

test.each([
  [
    "keys of a map",
    z.object({ by: z.record(z.string(), z.int()) }),
    4,
    (at) => ({ by: { [`k${at}`]: 1, b: 1, c: 1 } }),
  ],
  [
    "fields of a type with many",
    z.object(optionals(13)),
    1,
    (at) => Object.fromEntries([...(at + 1).toString(2)].reverse().flatMap((bit, n) => (+bit ? [[`f${n}`, 1]] : []))),
  ],
])("a rare list of the %s counts as three more objects", async (_, item, weight, make) => {
  const methods = { add: method({ payload: { items: z.array(item) } }) };
  const built = await build(api("rare", { services: [service("rows", { grpc: true, methods })] }));
  const server = built.createServer({ services: { rows: { add() {} } }, limits: { objects: 1 + 200 * weight + 3 } });
  const running = await serve(server, { port: 0, grpc: { port: 0 }, signals: [] });
  onTestFinished(() => running.close());
  const { request } = (await built.load("protobuf.ts")).protobuf.methods["/rare.v1.RowsService/Add"];
  const add = async (lists: number) => {
    const items = Array.from({ length: 200 }, (_, at) => make(at < lists ? at : 0));
    return (await rawCall(running.grpcUrl!, "/rare.v1.RowsService/Add", frame([...request.encode({ items })]))).code;
  };
  expect([await add(129), await add(130)]).toEqual(["OK", "RESOURCE_EXHAUSTED"]);
});

test.each([
  ["fields", [{ b: 1 }]],
  ["z.preprocess(keep, fields)", [{ b: 1 }, { b: 1 }]],
  ["fields.extend({ b: z.int().min(5) }).catch(({ value }) => keep(value))", [{ b: 1 }, { b: 1 }]],
  ["z.union([fields.extend({ b: z.int().min(5) }), z.strictObject({ b: z.int() })])", [{ b: 1 }]],
])("nothing sees a key for an unset field of %s", async (type, values) => {
  const built = await build(`
    import { api, method, service } from "goats/dsl";
    import * as z from "zod";
    export const seen: unknown[] = [];
    const keep = (value) => (seen.push(value), value);
    const fields = z.object(Object.fromEntries([..."abcdefgh"].map((name) => [name, z.int().optional()])));
    const methods = { add: method({ payload: { item: ${type} } }) };
    export default api("unset", { services: [service("rows", { grpc: true, methods })] });`);
  const { seen } = await import(`${built.project}/design.ts`);
  const server = built.createServer({ services: { rows: { add: ({ item }) => void seen.push(item) } } });
  const running = await serve(server, { port: 0, grpc: { port: 0 }, signals: [] });
  onTestFinished(() => running.close());
  const { request } = (await built.load("protobuf.ts")).protobuf.methods["/unset.v1.RowsService/Add"];
  await rawCall(running.grpcUrl!, "/unset.v1.RowsService/Add", frame([...request.encode({ item: { b: 1 } })]));
  expect(seen).toStrictEqual(values);
});

test("a field with a number for its name does not reserve room for all lower ones", async () => {
  const methods = { add: method({ payload: { items: z.array(z.object({ 1000: z.int().optional() })) } }) };
  const built = await build(api("counts", { services: [service("rows", { grpc: true, methods })] }));
  let held;
  const add = async ({ items }) => void (held = [(await heldBytes()) - before, items[4999]]);
  const running = await serve(built.createServer({ services: { rows: { add } } }), {
    port: 0,
    grpc: { port: 0 },
    signals: [],
  });
  onTestFinished(() => running.close());
  const before = await heldBytes();
  await rawCall(running.grpcUrl!, "/counts.v1.RowsService/Add", frame(Array(5000).fill([10, 2, 8, 2]).flat()));
  expect(held).toEqual([expect.toSatisfy((bytes) => bytes < 10e6), { 1000: expect.any(Number) }]);
});

describe("a request that is wrong", () => {
  const nested = Array.from({ length: 20 }).reduce<Uint8Array>((inner) => writeFields([1, inner]), new Uint8Array());
  const gzip = { "grpc-encoding": "gzip" };
  const limits = { bodyBytes: 1000, depth: 8, bodyMs: 100 };

  test.each([
    ["no protobuf", "Show", frame([0xff, 0xff]), {}, "INVALID_ARGUMENT", /protobuf|cut short/],
    ["no protobuf, where there is no payload", "Ping", frame([0x0a, 9]), {}, "INVALID_ARGUMENT", /protobuf|cut short/],
    ["a truncated frame", "Show", frame([8], { length: 2 }), {}, "INVALID_ARGUMENT", /inside a message/],
    ["a truncated stream", "Total", Buffer.concat([one, frame([8], { length: 2 })]), {}, "INVALID_ARGUMENT", /inside/],
    ["no message", "Show", Buffer.alloc(0), {}, "INVALID_ARGUMENT", /no message/],
    ["two messages", "Show", Buffer.concat([one, one]), {}, "INVALID_ARGUMENT", /only one/],
    ["too deep", "Climb", frame(nested), {}, "INVALID_ARGUMENT", /limits\.depth/],
    ["too large", "Show", frame([], { length: 1001 }), { end: false }, "RESOURCE_EXHAUSTED", /1000 bytes \(limits/],
    ["too large in a stream", "Total", frame([], { length: 2 ** 31 }), { end: false }, "RESOURCE_EXHAUSTED", /1000/],
    [
      "too large inflated",
      "Show",
      frame(gzipSync(Buffer.alloc(1e5)), { flag: 1 }),
      { headers: gzip },
      "RESOURCE_EXHAUSTED",
      /1000/,
    ],
    ["no gzip", "Show", frame([1, 2], { flag: 1 }), { headers: gzip }, "INVALID_ARGUMENT", /decompress/],
    [
      "another compression",
      "Show",
      frame([1], { flag: 1 }),
      { headers: { "grpc-encoding": "lz" } },
      "UNIMPLEMENTED",
      /lz/,
    ],
    ["too slow", "Show", frame([8], { length: 2 }), { end: false }, "DEADLINE_EXCEEDED", /limits\.bodyMs/],
    ["an item before the payload", "Tally", frame([0x12, 2, 8, 1]), {}, "INVALID_ARGUMENT", /initial_payload/],
    [
      "a second payload",
      "Tally",
      Buffer.concat([1, 2].map(() => frame([10, 2, 8, 1]))),
      {},
      "INVALID_ARGUMENT",
      /stream_item/,
    ],
  ])("%s", async (_name, method, bytes, options, code, message) => {
    const onError = vi.fn();
    const { url } = await serveDepot(
      {},
      { limits: code === "DEADLINE_EXCEEDED" ? limits : { ...limits, bodyMs: 1e5 }, onError },
    );
    expect(await rawCall(url, pathOf(method), bytes, options)).toMatchObject({
      code,
      message: expect.stringMatching(message),
    });
    expect(onError).toHaveBeenCalledOnce();
  });

  test("an unknown field is skipped, gzip is read, and an unknown method is UNIMPLEMENTED", async () => {
    const { url } = await serveDepot();
    const zipped = frame(gzipSync(writeFields([1, 1], [99, "new"])), { flag: 1 });
    expect((await rawCall(url, pathOf("Show"), zipped, { headers: gzip })).code).toBe("OK");
    expect((await rawCall(url, pathOf("Other"), one)).code).toBe("UNIMPLEMENTED");
  });
});

describe("errors", () => {
  test.each(
    Object.entries({
      INVALID_ARGUMENT: [302, 400, 402, 422],
      UNAUTHENTICATED: [401],
      PERMISSION_DENIED: [403],
      NOT_FOUND: [404, 410],
      DEADLINE_EXCEEDED: [408, 504],
      ABORTED: [409],
      FAILED_PRECONDITION: [412, 428],
      RESOURCE_EXHAUSTED: [413, 429],
      UNIMPLEMENTED: [501],
      UNAVAILABLE: [502, 503],
      INTERNAL: [500, 507],
    }),
  )("%s is for %j, and the client has the status back", async (code, statuses) => {
    const { url, client } = await serveDepot({
      show: ({ id }) => Promise.reject(new ServiceError("no", "no", { status: id })),
    });
    for (const status of statuses) {
      expect((await rawCall(url, pathOf("Show"), frame(writeFields([1, status])))).code).toBe(code);
      await expect(client.depot.show({ id: status })).rejects.toMatchObject({ name: "no", status });
    }
  });

  test("the design's code wins, and the details are in order", async () => {
    const taken = await serveDepot(throwing(new gen.exports.TakenError()));
    expect((await rawCall(taken.url, pathOf("Show"), one)).code).toBe("ALREADY_EXISTS");
    const typesOf = async (id: number) => {
      const { headers } = await rawCall((await serveDepot()).url, pathOf("Show"), frame(writeFields([1, id])));
      return [...readDetails(Buffer.from(headers["grpc-status-details-bin"]!, "base64")).byType.keys()];
    };
    const standard = ["goapb.ErrorResponse", "google.rpc.ErrorInfo"];
    expect(await typesOf(404)).toEqual([...standard, "depot.v1.MissingError"]);
    expect(await typesOf(-1)).toEqual([...standard, "google.rpc.BadRequest"]);
  });

  test("an issue's path comes back whatever its keys hold", async () => {
    const { client } = await serveDepot();
    const keys = ["a.b", 'c"[0]', "7", "é"];
    const { issues } = await client.depot
      .show({ id: 1, tags: Object.fromEntries(keys.map((key) => [key, -1])) })
      .catch((error) => error);
    expect(issues.map(({ path }) => path).sort()).toEqual(keys.map((key) => ["tags", key]).sort());
  });

  const issue = { in: "body", path: ["id"], name: "invalid_value", message: "é".repeat(300) } as const;
  const headers = {
    "Retry-After": ["1", "2"],
    connection: "close",
    "grpc-status": "0",
    "x-big": "x".repeat(9000),
    "x-é": "1",
    "x-note": "é\n",
  };

  test.each([
    [
      "message and issues",
      () => new ServiceError("long", `\ud800${"😀".repeat(9000)}`, { issues: Array(99).fill(issue), headers }),
    ],
    ["data", () => new gen.exports.MissingError("gone", { meta: { crateId: 1, note: "x".repeat(9000) }, headers })],
  ])("trailers stay under 8 KiB with long %s", async (_name, make) => {
    const { url, client } = await serveDepot(throwing(make()));
    const sent = Object.entries((await rawCall(url, pathOf("Show"), one)).headers);
    expect(sent.reduce((size, [key, value]) => size + key.length + String(value).length + 32, 0)).toBeLessThan(8192);
    const error = await client.depot.show({ id: 1 }).catch((thrown) => thrown);
    expect(error).toMatchObject({ name: make().name, headers: { "retry-after": "1, 2", "x-note": "%C3%A9%0A" } });
  });
});

test("credentials are metadata under the scheme's key, and a token needs no Bearer", async () => {
  const { url, client } = await serveDepot();
  const passing = (options: object) => createGrpcClient({ url, ...options }).depot.guarded();
  expect(await passing({ credentials: { jwt: "good-token" } })).toBe("jwt");
  expect(await passing({ credentials: { key: "good" } })).toBe("key");
  expect(await passing({ credentials: { login: { username: "ada", password: "gööd" } } })).toBe("login");
  expect(await passing({ headers: { authorization: "good-token" } })).toBe("jwt");
  await expect(client.depot.guarded()).rejects.toThrow("a key in the metadata api_key");
  expect((await rawCall(url, pathOf("Guarded"), Buffer.alloc(0), { end: false })).code).toBe("UNAUTHENTICATED");
});

test("a caller's deadline and its leaving reach the signal, and the access line", async () => {
  const reasons: string[] = [];
  const leave = new AbortController();
  const { server, url, client, log } = await serveDepot({
    async show({ id }, ctx) {
      if (id === 2) leave.abort();
      reasons.push((await aborted(ctx.signal)).name);
      throw ctx.signal.reason;
    },
  });
  server.use(requestLog());
  expect((await rawCall(url, pathOf("Show"), one, { headers: { "grpc-timeout": "300m" } })).code).toBe(
    "DEADLINE_EXCEEDED",
  );
  await expect(client.depot.show({ id: 2 }, { signal: leave.signal })).rejects.toMatchObject({ name: "AbortError" });
  await vi.waitFor(() => {
    const codes = log.entries.flatMap(({ message, fields }) => (message === "call" ? fields.code : []));
    expect([reasons, codes]).toEqual([
      ["TimeoutError", "AbortError"],
      ["DEADLINE_EXCEEDED", "CANCELLED"],
    ]);
  }, 10_000);
});

test("the request id comes back, and the caller's address honours trustProxy", async () => {
  const { server, url, log } = await serveDepot({}, { trustProxy: true });
  server.use(requestId(), requestLog());
  const { headers } = await rawCall(url, pathOf("Show"), one, { headers: { "x-request-id": "r-1" } });
  await rawCall(url, pathOf("Show"), one, { headers: { "x-forwarded-for": "198.51.100.1, 203.0.113.7" } });
  expect(headers["x-request-id"]).toBe("r-1");
  expect(log.entries.map(({ fields }) => fields.address)).toEqual(["127.0.0.1", "203.0.113.7"]);
});

test("lists in lists count towards limits.depth, as in JSON", async () => {
  const { client } = await serveDepot({}, { limits: { depth: 8 } });
  const sort = (levels: number) => client.depot.sort({ lists: JSON.parse("[".repeat(levels) + "]".repeat(levels)) });
  await sort(7);
  await expect(sort(8)).rejects.toThrow("limits.depth");
});

test.each([
  ["enum value", writeFields([2, writeFields([1, 7])])],
  ["tag", writeFields([3, writeFields([1, writeFields([7, new Uint8Array()])])])],
])("a newer caller's %s does not pass for a string beside it", async (_name, message) => {
  const { url } = await serveDepot();
  expect((await rawCall(url, pathOf("Sort"), frame(message))).code).toBe("INVALID_ARGUMENT");
});

test("compressed messages are inflated as they are read, and not all at once", async () => {
  const inflaters = vi.spyOn(zlib, "createGunzip");
  onTestFinished(() => inflaters.mockRestore());
  const inflated: number[] = [];
  const { url } = await serveDepot({
    async total(messages) {
      for await (const { amount } of messages) inflated.push(inflaters.mock.calls.length - amount);
      return 0;
    },
  });
  const frames = Array.from({ length: 50 }, (_, index) => frame(gzipSync(writeFields([1, index + 1])), { flag: 1 }));
  const { code } = await rawCall(url, pathOf("Total"), Buffer.concat(frames), { headers: { "grpc-encoding": "gzip" } });
  expect([code, inflated.length, Math.max(...inflated)]).toEqual(["OK", 50, 0]);
});

test.each(["/grpc.health.v1.Health/Check", "/grpc.reflection.v1.ServerReflection/ServerReflectionInfo"])(
  "%s, which needs no credential, takes only small requests",
  async (path) => {
    const { url } = await serveDepot();
    const refusal = { code: "RESOURCE_EXHAUSTED", message: expect.stringContaining("4096 bytes") };
    expect(await rawCall(url, path, frame([], { length: 5000 }), { end: false })).toMatchObject(refusal);
    const bomb = frame(gzipSync(Buffer.alloc(5000)), { flag: 1 });
    expect(await rawCall(url, path, bomb, { headers: { "grpc-encoding": "gzip" } })).toMatchObject(refusal);
  },
);

test.each(["720H", "27000H", "2592000S"])("a deadline of %s is not over at once", async (timeout) => {
  const { url } = await serveDepot({ ping: () => new Promise((resolve) => setTimeout(resolve, 20)) });
  expect((await rawCall(url, pathOf("Ping"), frame([]), { headers: { "grpc-timeout": timeout } })).code).toBe("OK");
});

test("metadata that is not ASCII arrives as on HTTP, and is not printed", async () => {
  const printed = vi.spyOn(console, "error");
  onTestFinished(() => printed.mockRestore());
  const ping = vi.fn();
  const { url } = await serveDepot({ ping });
  await rawCall(url, pathOf("Ping"), frame([]), { headers: { "x-city": "Zürich", "x-odd!": "a" } });
  const [ctx] = ping.mock.calls[0]!;
  expect([ctx.header("X-City"), ctx.header("x-odd!"), printed.mock.calls]).toEqual(["Zürich", "a", []]);
});
