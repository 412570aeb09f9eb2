import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { Readable } from "node:stream";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { readText } from "../../runtime/command/input/decode-text.js";
import { gen, shop } from "./shop.js";

async function sendFile(name: string, contents: string | Buffer, ...flags: string[]) {
  const path = join(gen.project, name);
  await writeFile(path, contents);
  return shop(["values", "any", "--payload", `@${path}`, ...flags]);
}

const payload = { zip: "007", note: "Zoë 红 😀\nline\n", tags: ["no", "1.10"], a: 5, owner: { firstName: "true" } };
const texts = {
  "é a.json": JSON.stringify(payload, null, "\t"),
  "a.yaml":
    "---\n# a comment\nzip: 007\nnote: |\n  Zoë 红 😀\n  line\ntags: [no, 1.10]\na:   5  \n\nowner:\n  firstName: true\n",
};
const utf16 = (text: string) => Buffer.from(text, "utf16le");
const encodings = {
  "UTF-8": (text) => Buffer.from(text),
  "UTF-8 with a BOM": (text) => Buffer.from(`\ufeff${text}`),
  CRLF: (text) => Buffer.from(text.replaceAll("\n", "\r\n")),
  CR: (text) => Buffer.from(text.replaceAll("\n", "\r")),
  "blank lines around it": (text) => Buffer.from(`\n\n${text}\n\n`),
  "PowerShell's UTF-16": (text) => utf16(`\ufeff${text.replaceAll("\n", "\r\n")}`),
  "UTF-16 with no BOM": utf16,
  "big-endian UTF-16": (text) => utf16(`\ufeff${text}`).swap16(),
};

describe.each(Object.entries(texts))("%s", (name, text) => {
  test.each(Object.entries(encodings))("as %s gives the same request", async (_, encode) => {
    expect((await sendFile(name, encode(text))).sent).toEqual([payload]);
    expect((await shop("values any --payload -", { input: encode(text) })).sent).toEqual([payload]);
  });
});

test("text is the same wherever its bytes are cut", async () => {
  const text = texts["a.yaml"];
  const cuts = fc.uniqueArray(fc.nat(250), { maxLength: 30 });
  const property = fc.asyncProperty(fc.constantFrom(...Object.values(encodings)), cuts, async (encode, places) => {
    const bytes = encode(text);
    const ends = [...places.sort((a, b) => a - b), bytes.length];
    const chunks = ends.map((end, index) => bytes.subarray(ends[index - 1] ?? 0, end));
    expect((await readText(Readable.from(chunks), "input")).trim()).toBe(text.trim());
  });
  await fc.assert(property, { seed: 7 });
});

test("YAML's scalars take the design's types", async () => {
  const yaml =
    "a: 007\ndraft: no\nbig: 18446744073709551617\nnote: ~\nkey: 007\nwhen: 2030-01-01T00:00:00Z\nextra: [1, no]\nlabels: {007: 1}";
  expect((await sendFile("a.yml", yaml)).sent).toEqual([
    {
      a: 7,
      draft: false,
      big: 2n ** 64n + 1n,
      note: null,
      key: "007",
      when: new Date("2030-01-01Z"),
      extra: [1, "no"],
      labels: { "007": 1 },
    },
  ]);
});

test("YAML's anchors and merges work", async () => {
  const { sent } = await sendFile("a.yml", "items:\n  - &first {id: 1, name: 01}\n  - {<<: *first, id: 2}");
  expect(sent).toEqual([
    {
      items: [
        { id: 1, name: "01" },
        { id: 2, name: "01" },
      ],
    },
  ]);
});

test("flags override the file", async () => {
  const { sent } = await sendFile("a.yaml", texts["a.yaml"], "--tags", "x", "--owner.age", "3");
  expect(sent).toEqual([{ ...payload, tags: ["x"], owner: { firstName: "true", age: 3 } }]);
});

test("a key named __proto__ changes no prototype", async () => {
  const { sent } = await sendFile("a.yml", "labels: {__proto__: 1, b: 2}\nextra: {__proto__: {polluted: 1}}");
  expect(sent).toMatchObject([{ labels: { b: 2 } }]);
  expect({}).not.toHaveProperty("polluted");
});

test.each([
  ["a.json", '{\n  "zip": "a"\n  "a": 1\n}', "a.json, line 3, column 3: JSON does not allow '\"' here"],
  ["a.json", '{\r\n  "zip": "a",\r\n}', "line 3, column 1: JSON does not allow '}' here; remove the comma before it"],
  ["a.json", "// a\n{}", "line 1, column 1: JSON does not allow '/' here; it has no comments"],
  ["a.yaml", "```yaml\nzip: a\n```", "line 1, column 1: this is a Markdown fence"],
  ["a.yaml", "zip: a\nnote:\u00a0b\na: 1", "line 2, column 6: this is a no-break space"],
  ["a.yaml", "zip:\n", "(--zip) must be a string, not null or empty"],
  ["a.json", '{"a": "7"}', "(--a) must be an integer; write it without quotes"],
  ["a.json", '{\n  "zip":\n nul\n}', "line 3, column 5"],
  ["a.json", "{\n  “zip”: 1}", "line 2, column 3: JSON does not allow the character U+201C"],
  ["a.txt", '{\n  "zip": "a"\n', "line 2, column 13: the JSON ends too early"],
  ["a.yaml", "zip: a\nowner:\n\tage: 1", "a.yaml, line 3, column 1: Tabs"],
  ["a.yaml", "zip: a\nzip: b", "line 2, column 1: Map keys must be unique"],
  ["a.yaml", "zip: a\n---\nzip: b", "line 2, column 1: a second document"],
  ["a.yaml", "zip: a\nextra: &loop [*loop]", "line 2, column 15: *loop"],
  ["a.yaml", Buffer.from("a: 1\nzip: Zoë\n", "latin1"), "line 2: the text is not UTF-8"],
  ["a.yaml", Buffer.from([0xff, 0xfe, 0, 0, 0x61, 0, 0, 0]), "UTF-32"],
  ["a.yaml", "\n", "a.yaml is empty"],
  ["a.json", '{"zip": 7}', "zip in --payload (--zip) must be a string"],
  ["a.json", '{"big": 18446744073709551617}', "put a large one in quotes"],
  ["a.json", '{"zpi": "7"}', "zpi in --payload is not a known field (did you mean zip?)"],
  ["a.json", '{"firstName": "a", "age": 1}', "holds the fields of owner alone; write --owner in its place"],
  ["a.json", "[]", "--payload must be an object"],
])("%s with %j is refused, with its cause", async (name, contents, message) => {
  expect(await sendFile(name, contents)).toMatchObject({ code: 2, sent: [], stderr: expect.stringContaining(message) });
});

test.each([
  ["--payload @missing.json", "cannot read missing.json: there is no such file"],
  ["--payload @.", "it is a folder"],
  ["--payload thing.json", "to read a file, write @ before its path"],
  ["--payload - --owner -", "--payload and --owner both read standard input"],
])("%s is refused", async (flags, message) => {
  expect(await shop(`values any ${flags}`, { input: "{}" })).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(message),
  });
});
