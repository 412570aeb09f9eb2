import { encode } from "@msgpack/msgpack";
import fc from "fast-check";
import { api, bytes, method, service } from "goats/dsl";
import { noopLogger } from "goats/log";
import { describe, expect, test } from "vitest";
import * as z from "zod";
import { build } from "../support/build.js";

const [json, xml, msgpack, form] = ["json", "xml", "msgpack", "x-www-form-urlencoded"].map(
  (name) => `application/${name}`,
);

const Shape = z.discriminatedUnion("kind", [
  z.object({ kind: z.literal("circle"), radius: z.number() }),
  z.object({ kind: z.literal("label"), radius: z.string() }),
]);
const Rich = z.object({
  zip: z.string(),
  count: z.int().max(100).optional(),
  toString: z.boolean().optional(),
  tags: z.array(z.string()),
  grid: z.array(z.array(z.int())).optional(),
  at: z.date().nullable().optional(),
  big: z.bigint().optional(),
  shape: Shape.optional(),
  either: z.union([z.string(), z.number()]).optional(),
  labels: z.record(z.string(), z.array(z.string())).optional(),
  extra: z.unknown().optional(),
  mixed: z.union([z.record(z.string(), z.int()), z.date()]).optional(),
});
const Flat = z.strictObject({
  zip: z.string(),
  on: z.boolean().default(false),
  ids: z.array(z.int()).optional(),
  by: z.record(z.string(), z.int()).optional(),
});

const echoing = (type, route, contentType) =>
  method({
    payload: type,
    result: type,
    http: { route, ...(contentType && { contentType, response: { contentType } }) },
  });
const methods = {
  rich: echoing(Rich, "POST /rich"),
  flat: echoing(Flat, "POST /flat", [form]),
  open: echoing(z.record(z.string(), z.string()), "POST /open", [form, json]),
  any: echoing(z.union([z.unknown(), z.array(z.bigint())]), "POST /any"),
  none: echoing(z.union([z.object({ id: z.string().default("a") }), z.object({ id: z.null() })]), "POST /none"),
  blob: echoing({ data: bytes().optional() }, "POST /blob", [form]),
  text: echoing(z.string(), "POST /text", ["text/plain"]),
  lines: echoing(z.array(z.int()), "POST /lines", ["application/x-lines"]),
};
const gen = await build(
  api("codecs", {
    http: { consumes: [json, xml, msgpack], produces: [json, xml, msgpack] },
    services: [service("echo", { methods })],
  }),
);

const lines = {
  mediaTypes: ["application/x-lines"],
  textual: true,
  decode: (body) => new TextDecoder().decode(body).split("\n"),
  encode: (items) => items.join("\n"),
};
const echo = Object.fromEntries(Object.keys(methods).map((name) => [name, (payload) => payload]));
const server = gen.createServer({ services: { echo }, codecs: [lines], log: noopLogger() });
const client = gen.createClient({ url: "http://localhost", fetch: server.fetch, codecs: [lines] }).echo;

const send = (path, type, body, accept = json) =>
  server.fetch(path, { method: "POST", body, headers: { "content-type": type, accept } });
const read = async (...args) => (await send(...args)).json();

const awkward = fc.oneof(
  fc.string({ unit: "binary" }),
  fc.constantFrom("", " ", "007", "true", " 1 ", "<a>&amp;]]>", "a\r\n\t", "\u0000", "constructor"),
);
const key = awkward.filter((text) => text !== "__proto__");
const rich = fc.record(
  {
    zip: awkward,
    count: fc.integer({ max: 100 }),
    toString: fc.boolean(),
    tags: fc.array(awkward),
    grid: fc.array(fc.array(fc.integer())),
    at: fc.constantFrom(null, new Date("2030-01-31T09:30:00Z")),
    big: fc.bigInt(),
    mixed: fc.constantFrom({ a: 1 }, new Date(0)),
    shape: fc.constantFrom({ kind: "circle", radius: 1.5 }, { kind: "label", radius: "1.5" }),
    either: fc.oneof(awkward, fc.integer()),
    labels: fc.dictionary(key, fc.array(awkward), { noNullPrototype: true }),
    extra: fc.oneof(awkward, fc.constantFrom(null, 1, false, [], [[1]], {}, { a: [{ b: null }] })),
  },
  { requiredKeys: ["zip", "tags"], noNullPrototype: true },
);

test.each([json, xml, msgpack])("any value comes back equal in %s", async (mediaType) => {
  const types = new Set();
  const onResponse = (response) => types.add(response.headers.get("content-type"));
  const property = fc.asyncProperty(rich, async (value) => {
    expect(await client.rich(value, { mediaType, onResponse })).toEqual(value);
  });
  await fc.assert(property, { seed: 7, numRuns: 150 });
  expect([...types]).toEqual([mediaType]);
});

test.each([
  ["*/*", json],
  ["text/html", json],
  ["application/json;q=0.5, application/xml", xml],
  ["*/*, application/json;q=0", xml],
  ["application/*;q=0.2, APPLICATION/MSGPACK", msgpack],
])("Accept: %s gives %s", async (accept, mediaType) => {
  const { headers } = await send("/rich", json, '{"zip":"","tags":[]}', accept);
  expect([headers.get("content-type"), headers.get("vary")]).toEqual([mediaType, "Accept"]);
});

test("validation is the same in each", async () => {
  const bodies = {
    [json]: '{"count":101,"tags":[]}',
    [xml]: "<a><count>101</count></a>",
    [msgpack]: encode({ count: 101, tags: [] }),
  };
  for (const [type, body] of Object.entries(bodies)) {
    expect((await read("/rich", type, body)).message).toBe("body.zip is missing; body.count must be at most 100");
  }
});

describe("XML", () => {
  test("is read by the design's types, as others write it", async () => {
    const body = `<?xml version="1.0"?>\n<n:Any xmlns:n="urn:n" xmlns:xsi="urn:xsi">\n <n:zip>007</n:zip><!-- <!DOCTYPE -->
      <count> 5 </count><toString>1</toString><tags><![CDATA[<&amp;]]>&#233;</tags><at xsi:nil="true"/></n:Any>`;
    expect(await read("/rich", "text/xml", body)).toEqual({
      zip: "007",
      count: 5,
      toString: true,
      tags: ["<&amp;é"],
      at: null,
    });
    const written = await (await send("/rich", json, '{"zip":"a<","tags":["x","y"]}', xml)).text();
    expect(written).toContain("<body><zip>a&lt;</zip><tags>x</tags><tags>y</tags></body>");
  });

  test("takes every spelling of a tag, a line end and a character", async () => {
    const body = `<a\r\n b = '>"' ><?pi <?><zip >a\r\nb\r&#13;&#x1F600;&#00000000065;</zip\n><tags /><é/></a>\n<!---->`;
    expect(await read("/rich", xml, body)).toEqual({ zip: "a\nb\n\r😀A", tags: [""] });
  });

  test.each([
    ['<!DOCTYPE a [<!ENTITY e "x">]><a><zip>&e;</zip></a>', "DOCTYPE"],
    ["<a><zip>&e;</zip></a>", "entity"],
    ["<a>\n<zip></a>", "line 2"],
    ["<a>".repeat(20_000), "limits.depth"],
    ["<a><zip>&#0;</zip></a>", "U+0000"],
    ["<a><zip>&#xD800;</zip></a>", "U+D800"],
    ["<a><zip>&#xD83D;&#xDE00;</zip></a>", "U+D83D"],
    ["<a><zip>&#x110000;</zip></a>", "entity"],
    ["<a><zip>\0</zip></a>", "U+0000"],
    ["<a><zip><![CDATA[\uffff]]></zip></a>", "U+FFFF"],
    ['<a b="&#1;"/>', "U+0001"],
    ['<a><entry goats-key="&#xD800;"/></a>', "U+D800"],
    ['<a b="1" b="2"/>', "repeated"],
    ['<a b="1"c="2"/>', "malformed"],
    ["<a b=1/>", "malformed"],
    ["<a></ab>", "does not match"],
    ["<a></a/>", "does not match"],
    ["<a/></a>", "no start tag"],
    ["<a><zip>1 < 2</zip></a>", "&lt;"],
    ["<a><!-- </a>", "has no -->"],
    ["<a><zip/>", "not closed"],
    ["<a/>b", "outside the root"],
    [' <?xml version="1.0"?><a/>', "must come first"],
    ["<a/><a/>", "one root"],
  ])("refuses %#", async (body, message) => {
    expect(await read("/rich", xml, body)).toMatchObject({
      name: "decode_payload",
      message: expect.stringContaining(message),
    });
  });
});

test.each([
  ["lengths that it does not hold", Buffer.from("dd7fffffff".repeat(100), "hex")],
  ["deep nesting", Buffer.alloc(20_000, 0x91)],
  ["NaN", encode({ zip: "", tags: [], extra: NaN })],
  ["bytes after the value", Buffer.from("8080", "hex")],
])("MessagePack with %s is refused", async (_, body) => {
  expect((await read("/rich", msgpack, body)).name).toBe("decode_payload");
});

test.each([
  ["a stray byte", "91a1ff"],
  ["an overlong form", "91a2c080"],
  ["half of a surrogate pair", "91a3eda080"],
  ["a character split between strings", "92a1c3a1a9"],
  ["a bad key", "81a1ff01"],
  ["a long string", `91d9ff${"61".repeat(254)}ff`],
])("MessagePack with %s is not UTF-8", async (_, hex) => {
  expect(await read("/any", msgpack, Buffer.from(hex, "hex"))).toMatchObject({
    name: "decode_payload",
    message: "body has a string that is not valid UTF-8",
  });
});

describe("limits.objects", () => {
  const limits = { objects: 100, bodyBytes: 2 ** 22 };
  const small = () => gen.createServer({ services: { echo }, codecs: [lines], log: noopLogger(), limits });
  const post = (path, type, body) => small().fetch(path, { method: "POST", body, headers: { "content-type": type } });
  const items = (count, item = {}) => Array(count - 1).fill(item);

  test.each([
    [json, "/any", 100, (count) => JSON.stringify(items(count))],
    [json, "/any", 200, (count) => JSON.stringify(items(count)).padEnd(2 ** 21)],
    [msgpack, "/any", 100, (count) => encode(items(count))],
    [msgpack, "/rich", 100, (count) => encode({ zip: "", tags: [], unread: items(count - 2, new Uint8Array()) })],
    [xml, "/rich", 100, (count) => `<r><zip/>${"<grid/>".repeat(count - 3)}</r>`],
  ])("%s to %s may hold %d", async (type, path, most, body) => {
    expect((await post(path, type, body(most))).status).toBe(200);
    const refused = await post(path, type, body(most + 1));
    expect([refused.status, (await refused.json()).message]).toEqual([
      413,
      expect.stringMatching(`^body has more than ${most} .* \\(limits.objects\\); send fewer at once$`),
    ]);
  });

  // The list is one of the hundred.
  test.each([
    [json, '{"7":0}', 33],
    [json, '{"a":{},"2030" :0,"1":0}', 24],
    [json, String.raw`{"\u00310":0}`, 33],
    [json, '{"a":"7","2030-01":0}', 99],
    [json, '["7","8"]', 99],
    [msgpack, "810700", 33],
    [msgpack, "81a13700", 33],
    [msgpack, "81d902313000", 33],
    [msgpack, "83a16180cd07ee000100", 24],
    [msgpack, "8501000200030004000500", 20],
    [msgpack, "82a16107a2376100", 99],
    [msgpack, "920708", 99],
    [msgpack, "81a031", 99],
  ])("a number for a key counts: %s of %s", async (type, item, most) => {
    const list = (count) =>
      type === json
        ? `[${Array(count).fill(item).join()}]`
        : Buffer.concat([Uint8Array.of(0xdc, 0, count), Buffer.from(item.repeat(count), "hex")]);
    expect((await post("/any", type, list(most))).status).toBe(200);
    expect((await (await post("/any", type, list(most + 1))).json()).message).toMatch(/number.*limits.objects/);
  });

  test.each([
    [json, JSON.stringify],
    [msgpack, encode],
  ])("in %s, an object past the first 128 lists of keys counts as four", async (type, write) => {
    const common = Array.from({ length: 256 }, (_, at) => ({ [`k${at % 128}`]: 0 }));
    const body = write([...common, {}, { a: 0, b: 0 }, { a: 0, b: 0 }, { k1: 0, 7: 0 }]);
    const status = async (objects) => {
      const server = gen.createServer({ services: { echo }, codecs: [lines], limits: { objects } });
      return (await server.fetch("/any", { method: "POST", body, headers: { "content-type": type } })).status;
    };
    expect([await status(1 + 256 + 1 + 4 + 4 + 3), await status(268)]).toEqual([200, 413]);
  });
});

test("MessagePack's 64-bit keys are read", async () => {
  const body = Buffer.from("81cf0000018bcfe5680001", "hex");
  expect(await read("/any", msgpack, body)).toEqual({ 1700000000000: 1 });
});

test.each([
  ["91cb7ff8000000000000", "body has NaN; send a finite number, or nil"],
  ["81c001", "body has a key that is neither a string nor a number"],
  ["91d40501", "body has the extension type 5; only timestamps are read"],
  ["9201", "it ends within a value"],
])("MessagePack %s is refused with its cause", async (hex, cause) => {
  expect((await read("/any", msgpack, Buffer.from(hex, "hex"))).message).toContain(cause);
});

test("MessagePack's timestamps of each length are dates", async () => {
  for (const at of ["2100-01-01T00:00:00.000Z", "2030-01-01T00:00:00.500Z", "1900-01-01T00:00:00.000Z"]) {
    expect(await read("/rich", msgpack, encode({ zip: "", tags: [], at: new Date(at) }))).toMatchObject({ at });
  }
});

test("XML's fields are read after any number of unknown elements", async () => {
  const unknown = Array.from({ length: 1500 }, (_, index) => `<a${index}/>`).join("");
  expect(await read("/rich", xml, `<r>${unknown}<zip>1</zip><tags>a</tags></r>`)).toEqual({ zip: "1", tags: ["a"] });
});

test("MessagePack's binary data need not be UTF-8", async () => {
  expect((await send("/rich", msgpack, encode({ zip: "é", tags: [], unread: new Uint8Array([0xff]) }))).status).toBe(
    200,
  );
});

test("a form is read by the design's types", async () => {
  expect(await (await send("/flat", form, "zip=007+%2B&on=on&ids=1&ids[]=2&by[a]=3")).text()).toBe(
    "zip=007%20%2B&on=true&ids=1&ids=2&by%5Ba%5D=3",
  );
  expect((await read("/flat", form, "zip=1&zip=2&other=1")).issues.map((issue) => issue.name)).toEqual([
    "invalid_field_type",
    "unknown_field",
  ]);
  const value = { zip: "a&b=", on: false, ids: [], by: { "x y": 1 } };
  expect(await client.flat(value)).toEqual(value);
});

test("a form keeps keys with brackets, and empty bytes", async () => {
  const [keys, blob] = [{ "a[b]": "1", "[]": "2", "": "3" }, { data: new Uint8Array() }];
  expect([await client.open(keys), await client.blob(blob)]).toEqual([keys, blob]);
});

test("half a character that came as JSON is replaced in a form", async () => {
  expect(await (await send("/open", json, '{"\\ud800":"\\udc00"}', form)).text()).toBe("%EF%BF%BD=%EF%BF%BD");
});

test("a union's member that converts a value beats one that is unknown", async () => {
  expect(await client.any([1n])).toEqual(["1"]);
});

test("a union's member that keeps a null beats one that would put its default there", async () => {
  expect(await client.none({ id: null })).toEqual({ id: null });
});

test("plain text keeps the empty string, and is read in its charset", async () => {
  expect([await client.text(""), await client.text('"é"\n')]).toEqual(["", '"é"\n']);
  expect(await (await send("/text", "text/plain; charset=ISO-8859-1", new Uint8Array([0xe9]))).text()).toBe("é");
  expect([
    (await send("/text", "text/html", "a")).status,
    (await send("/text", "text/plain; charset=x", "a")).status,
  ]).toEqual([415, 415]);
});

test("a user's codec serves both sides, and a server without it does not start", async () => {
  expect(await client.lines([1, 2])).toEqual([1, 2]);
  expect(() => gen.createServer({ services: { echo } })).toThrow("codecs (one for application/x-lines)");
});

test("a MessagePack string of any length keeps a leading U+FEFF", async () => {
  const texts = [0, 197, 198, 252, 253, 70_000].map((length) => `\ufeff${"a".repeat(length)}`);
  const value = Object.fromEntries(texts.map((text) => [text, text]));
  expect(await read("/any", msgpack, encode(value))).toEqual(value);
});

test("a long list keeps its order in XML, and empty elements of one name are separate values", async () => {
  const value = { zip: "", tags: Array.from({ length: 600 }, (_, index) => String(index)) };
  const written = await (await send("/rich", json, JSON.stringify(value), xml)).text();
  expect(await read("/rich", xml, written)).toEqual(value);
  expect(await read("/any", xml, "<r><b><a>x</a></b><a/><a/><c><a>y</a></c></r>")).toEqual({
    b: { a: "x" },
    a: ["", ""],
    c: { a: "y" },
  });
});
