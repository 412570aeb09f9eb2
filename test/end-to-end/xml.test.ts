import { api, method, service } from "goats/dsl";
import { describe, expect, test } from "vitest";
import * as z from "zod";
import { build } from "../support/build.js";
import { echoing, run } from "./running.js";

const xml = "application/xml";
const named = <T extends z.ZodType>(type: T, name: string, more = {}) => type.meta({ xml: { name, ...more } });
const attribute = <T extends z.ZodType>(type: T, more = {}) => type.meta({ xml: { attribute: true, ...more } });
const wrapped = (item: z.ZodType) => z.array(item).meta({ xml: { wrapped: true } });
const [a, b] = ["a", "b"].map((prefix) => ({ prefix, namespace: `urn:${prefix}` }));
const text = z.string();
const lists = Object.fromEntries(Array.from({ length: 30 }, (_, index) => [`f${index}`, z.array(z.int())]));

const types = {
  plain: z.object({ id: z.int(), status: text, tags: z.array(text), size: z.enum(["s", "m", " m"]) }).partial(),
  strict: z.strictObject({ id: z.int().optional() }),
  items: z.object({ items: z.array(z.object({ n: z.int().optional(), on: z.boolean().default(true) })) }),
  attributes: z.object({ id: attribute(text), lang: attribute(text), type: attribute(text) }).partial(),
  renamed: z.object({ userId: named(z.int(), "user-id").optional() }),
  tags: z.object({ tags: wrapped(named(text, "tag")).nullable() }),
  pets: z.object({ pets: wrapped(named(z.object({ n: z.int().optional() }), "pet")) }),
  nulls: z
    .object({
      both: z.array(text.nullable()).nullable(),
      list: z.array(text).nullable(),
      item: z.array(text.nullable()),
    })
    .partial(),
  nil: z.object({ o: z.object({ nil: attribute(z.boolean()) }).nullable() }),
  spaces: z.object({ a: named(text, "id", a), b: named(text, "id", b) }).partial(),
  inherited: named(z.object({ id: text, b: named(text, "id", b) }).partial(), "r", { namespace: "urn:b" }),
  prefixed: z.object({ id: attribute(text), b: attribute(text, { name: "id", ...b }) }).partial(),
  either: z.object({ int: z.union([text, z.int()]), number: z.union([text, z.number()]) }).partial(),
  tagged: z.discriminatedUnion("k", [
    z.object({ k: attribute(z.literal("a")), v: z.int() }),
    z.object({ k: named(z.literal("b"), "kind"), v: text }),
    z.object({ k: z.literal("c"), v: z.boolean() }),
  ]),
  untagged: z.union([
    z.object({ a: attribute(z.int()), v: z.int().optional() }),
    z.object({ b: z.int(), v: text }),
    z.object({ type: z.literal("x"), v: z.int(), l: z.array(text) }),
    z.object({ type: z.literal("y"), v: text }),
  ]),
  loose: z.object({ id: attribute(z.int()), n: named(z.int(), "num") }).catchall(text),
  record: z.record(text, text),
  rows: z.record(text, z.array(z.object({ key: text.meta({ xml: { attribute: true } }) }))),
  lists: z.object({ p: z.array(z.object(lists)) }),
};
type Name = keyof typeof types;

const methods = Object.entries(types).map(([name, type]) => [
  name,
  method({ payload: type, result: type, http: `POST /${name}` }),
]);
const formats = ["application/json", xml];
const built = await build(
  api("xml", {
    http: { consumes: formats, produces: formats },
    services: [service("echo", { methods: Object.fromEntries(methods) })],
  }),
);
const { client, send, server, url } = await run(
  built,
  { echo: echoing(...Object.keys(types)) },
  {},
  { mediaType: xml },
);
const post = (name: Name, body: string) => send(`POST /${name}`, body, { "content-type": xml });
const xsi = 'xmlns:i="http://www.w3.org/2001/XMLSchema-instance"';

test.each<[Name, string, unknown]>([
  ["plain", '<r id="7" status="open" tags="a" other="1"/>', { id: 7, status: "open", tags: ["a"] }],
  ["plain", '<r status="meta" x:id="1">note<status>open</status></r>', { status: "open" }],
  ["plain", "<r><size>\n s\n</size></r>", { size: "s" }],
  ["plain", "<r><size> m</size></r>", { size: " m" }],
  ["strict", `<r xmlns="urn:a" ${xsi} i:type="T" xml:lang="en" id="7">\n</r>`, { id: 7 }],
  [
    "items",
    '<r><items n="1" on="false"/><items/><items><new>1</new></items></r>',
    { items: [{ n: 1, on: false }, { on: true }, { on: true }] },
  ],
  ["attributes", `<r i:type="Dog" xml:lang="en" xml:id="n1" ${xsi}/>`, {}],
  ["attributes", '<r xsi:type="Dog" p:id="1"/>', { id: "1" }],
  ["attributes", '<r id="a\r\n b\tc&#10;&#9;"/>', { id: "a  b c\n\t" }],
  ["renamed", '<r user-id="3"/>', { userId: 3 }],
  ["tags", "<r><tags>\n<tag>a</tag>\n</tags><tags><tag>b</tag></tags></r>", { tags: ["a", "b"] }],
  ["tags", "<r><tag>a</tag></r>", { tags: ["a"] }],
  ["tags", "<r><tags>a</tags></r>", { tags: ["a"] }],
  ["tags", "<r><tags>a</tags><tags></tags></r>", { tags: ["a", ""] }],
  ["tags", '<r><tags goats-list="null"/></r>', { tags: null }],
  ["tags", '<r><tags xsi:nil="true"/></r>', { tags: null }],
  ["pets", "<r><pets><n>1</n></pets><pets><n>2</n></pets></r>", { pets: [{ n: 1 }, { n: 2 }] }],
  [
    "nulls",
    `<r ${xsi}><both i:nil="true"/><list i:nil="1"/><item i:nil="true"/></r>`,
    { both: null, list: null, item: [null] },
  ],
  ["nil", '<r><o xsi:nil="true"/></r>', { o: null }],
  ["spaces", '<r xmlns:x="urn:b"><x:id>B</x:id></r>', { b: "B" }],
  ["spaces", '<r xmlns="urn:b"><id xmlns="urn:a">A</id><id>B</id></r>', { a: "A", b: "B" }],
  ["spaces", '<r xmlns:x="urn:b"><x:id xmlns:x="urn:a"/><x:id/></r>', { a: "", b: "" }],
  ["inherited", '<r><id>A</id><id xmlns="urn:b">B</id></r>', { id: "A", b: "B" }],
  ["prefixed", '<r x:id="B" xmlns:x="urn:b"/>', { b: "B" }],
  ["prefixed", '<r xmlns:b="urn:b" id="A" b:id="B"/>', { id: "A", b: "B" }],
  ["either", "<r><int>007</int><number>+49</number></r>", { int: "007", number: "+49" }],
  ["either", "<r><int>7</int><number>0.50</number></r>", { int: 7, number: 0.5 }],
  [
    "either",
    `<r><int>${1e20}</int><number>12345678901234567890</number></r>`,
    { int: `${1e20}`, number: "12345678901234567890" },
  ],
  ["tagged", "<r><kind> b </kind><v>1</v></r>", { k: "b", v: "1" }],
  ["untagged", '<u a="1"/>', { a: 1 }],
  ["untagged", "<u><b>1</b><v>123</v></u>", { b: 1, v: "123" }],
  ["untagged", "<u><type>x</type><v>1</v></u>", { type: "x", v: 1, l: [] }],
  ["untagged", "<u><type>y</type><v>1</v></u>", { type: "y", v: "1" }],
  ["record", '<r><entry goats-key="&#1;">a</entry><e goats-key="1000"/></r>', { "\u0001": "a", 1000: "" }],
  ["record", '<r type="dict" count="0"/>', {}],
  ["rows", '<r><item key="k"/></r>', { item: [{ key: "k" }] }],
])("%s reads %j", async (name, body, value) => {
  expect((await post(name, body)).json).toEqual(value);
});

test.each<[Name, string, string]>([
  ["items", "<r><items><item><n>1</n></item><item><n>2</n></item></items></r>", "repeat <items> for each item"],
  ["items", '<r><items><count>1</count><row n="1"/></items></r>', "<row> inside <items>"],
  ["items", "<r><items><item/></items></r>", "<item> inside <items>"],
  ["strict", '<r other="1"/>', "unknown attribute other on <r>"],
  ["strict", "<r>lost<id>1</id></r>", "text beside the elements of <r>"],
  ["strict", "<r><id>1</id>lost</r>", "text beside the elements of <r>"],
  ["tags", "<r><tags><tag>a</tag></tags><tag>b</tag></r>", "send it only inside <tags>"],
  ["tags", "<r><tags>a<tag>b</tag></tags></r>", "text beside the elements of <tags>"],
  ["tags", "<r><tags><tag>a</tag><count>1</count></tags></r>", "<count> inside <tags>, which holds only <tag>"],
  ["attributes", '<r id="1"><id>2</id></r>', "send it only as the attribute id"],
  ["renamed", "<r><user-id>1</user-id><userId>2</userId></r>", "send it only as <user-id>"],
  ["plain", '<r><tags goats-list="[]"/><tags>a</tags></r>', "remove goats-list"],
  ["plain", '<r><tags>a</tags><tags goats-list="[]"/></r>', "remove goats-list"],
  ["nulls", '<r><list xsi:nil="true">a</list></r>', "both content and nil in <list>"],
  ["record", '<r><entry key="2030">a</entry></r>', "name that attribute goats-key"],
  ["record", '<r y2030="a"/>', "whose keys are elements"],
  ["record", "<r><2030>a</2030></r>", 'a key as <entry goats-key="2030">'],
  ["tagged", "<r><kind>z</kind></r>", "body.k must be one of"],
])("%s refuses %j", async (name, body, message) => {
  expect(await post(name, body)).toMatchObject({ status: 400, json: { message: expect.stringContaining(message) } });
});

test.each<[Name, unknown]>([
  ["tagged", { k: "a", v: 1 }],
  ["tagged", { k: "b", v: "1" }],
  ["tagged", { k: "c", v: true }],
  ["loose", { id: 1, n: 2, num: "x" }],
  ["loose", { id: 1, n: 2, "#id": "x" }],
  ["record", { "\uffff": "a" }],
  ["record", { "\ud800": "a", "\u0001": "b" }],
  ["record", { "a\n\tb": "a" }],
  ["attributes", { id: " a\n\tb\r" }],
  ["spaces", { a: "A", b: "B" }],
  ["inherited", { id: "A", b: "B" }],
  ["prefixed", { id: "A", b: "B" }],
  ["nulls", { both: [null], list: null, item: [null] }],
  ["nil", { o: { nil: true } }],
  ["either", { int: "007", number: 1e20 }],
])("%s reads its own XML of %j", async (name, value) => {
  expect(await client.echo[name](value)).toEqual(value);
  const written = await send(`POST /${name}`, value, { accept: xml });
  expect(written.text).not.toMatch(/\uffff|&#1;/);
});

test.each<[Name, string, unknown]>([
  ["strict", '<r new="1">note<id>1</id></r>', { id: 1 }],
  ["tags", "<r><tag>b</tag><tags><count>1</count><tag>a</tag></tags></r>", { tags: ["a"] }],
  ["attributes", '<r id="1"><id>2</id></r>', { id: "1" }],
  ["items", "<r><items><item><n>1</n></item></items></r>", { items: [{ on: true }] }],
])("a client of %s skips what a newer server may have added to %j", async (name, body, value) => {
  const fetch = () => new Response(body, { headers: { "content-type": xml } });
  expect(await built.createClient({ url, fetch }).echo[name](value)).toMatchObject(value as object);
});

const status = "<r><status>é</status></r>";

test.each([
  ["utf-16", Buffer.from(`\ufeff${status}`, "utf16le").swap16()],
  ["iso-8859-1", Buffer.from(`\ufeff${status}`)],
  ["", Buffer.from(`<?xml version="1.0" encoding = "ISO-8859-1"?>${status}`, "latin1")],
])("finds the document's own charset where the header has %j", async (charset, body) => {
  const headers = { "content-type": charset ? `${xml}; charset=${charset}` : xml };
  expect(await (await server.fetch("/plain", { method: "POST", body, headers })).json()).toEqual({ status: "é" });
});

describe("cost", () => {
  test.each([40_000, 260_000])("required lists count as objects in a body of %d elements", async (count) => {
    expect((await post("lists", `<r>${"<p/>".repeat(count)}</r>`)).status).toBe(413);
  });

  test("objects in goats-json count", async () => {
    expect((await post("plain", `<r><x goats-json="[${"[],".repeat(300_000)}0]"/></r>`)).status).toBe(413);
  });

  test("a numeric key takes no slot for each number below it", async () => {
    const body = `<r>${'<x><e goats-key="1000"/></x>'.repeat(37_000)}</r>`;
    const before = process.memoryUsage().heapUsed;
    await server.fetch("/plain", { method: "POST", body, headers: { "content-type": xml } });
    expect(process.memoryUsage().heapUsed - before).toBeLessThan(150e6);
  });
});
