import { readFileSync } from "node:fs";
import { api, method, service } from "goats/dsl";
import { expect, test } from "vitest";
import * as z from "zod";
import { generate } from "../../../codegen/index.js";
import errors from "../../end-to-end/designs/errors.js";
import mapping from "../../end-to-end/designs/mapping.js";
import types from "../../end-to-end/designs/types.js";
import { everything } from "../transports/http/openapi/everything.js";

async function lines(design: unknown, ending = ".ts") {
  const { files } = await generate(design);
  expect(files).not.toEqual([]);
  return files.filter(({ path }) => path.endsWith(ending)).flatMap(({ contents }) => contents.split("\n"));
}

async function privateNames(payload: Record<string, z.ZodType>) {
  const add = method({ payload, http: "POST /" });
  const code = await lines(api("names", { services: [service("shop", { methods: { add } })] }), "validators.ts");
  return code.flatMap((line) => /^(?:function|const) (\w+)/.exec(line)?.[1] ?? []);
}

test("a private name says what it reads, and a new field changes none", async () => {
  const fields = {
    name: z.string().min(1).max(100),
    day: z.iso.date(),
    at: z.date(),
    tags: z.array(z.string()).max(5),
    code: z.string().regex(/^[A-Z]+$/),
  };
  const names = await privateNames(fields);
  expect(names).toEqual([
    "addPayloadCodePattern",
    "datePattern",
    "readAddPayloadCode",
    "readDate",
    "readIsoDate",
    "readStringListMax5",
  ]);
  const added = { title: z.string().max(9), slug: z.string().regex(/^[a-z]+$/), notes: z.array(z.string()) };
  expect(await privateNames({ ...added, ...fields })).toEqual(expect.arrayContaining(names));
});

const state = () => z.enum(["new", "old"]);
const itemFields = { id: z.uuid(), state: state(), tags: z.array(z.string()), name: z.string().min(1).max(9) };

/** The lines of each file that describes values, in a design whose first service has these fields in three places. */
async function valueFiles(fields, lookup: Record<string, z.ZodType> = { id: z.uuid() }) {
  const Item = z.object({ ...fields, inner: z.object(fields) }).meta({ id: "Item" });
  const methods = (payload, result, key) => ({
    add: method({ payload, result: payload, http: "POST /" }),
    find: method({ payload: key, result: z.array(result), http: "POST /find" }),
    remove: method({ payload: { id: z.uuid() }, http: "POST /remove" }),
  });
  const services = [
    service("shop", { http: { path: "/shop" }, methods: methods(fields, Item, lookup) }),
    service("depot", {
      http: { path: "/depot" },
      methods: methods(itemFields, z.object(itemFields), { id: z.uuid() }),
    }),
  ];
  const { files, diagnostics } = await generate(api("stable", { services }));
  expect(diagnostics.filter(({ severity }) => severity === "error")).toEqual([]);
  const kept = files.filter(({ path }) => /(validators|encoders|shapes|types)\.ts$|\/depot\//.test(path));
  return new Map(kept.map(({ path, contents }) => [path, contents.split("\n")]));
}

/** The old lines that the new ones do not hold in the same order. */
function changedLines(before: string[], after: string[]) {
  let next = 0;
  return before.filter((line) => {
    const at = after.indexOf(line, next);
    if (at >= 0) next = at + 1;
    return at < 0;
  });
}

test.each([0, 2, 4])("an optional field at position %i only adds lines, and none to another service", async (at) => {
  const before = await valueFiles(itemFields);
  for (const type of [z.string().max(5), state(), z.array(z.string()), z.email(), z.object({ day: z.date() })]) {
    const entries: [string, z.ZodType][] = Object.entries(itemFields);
    entries.splice(at, 0, ["added", type.optional()]);
    const after = await valueFiles(Object.fromEntries(entries));
    for (const [path, lines] of before) {
      if (path.includes("/depot/")) expect(after.get(path), path).toEqual(lines);
      else {
        expect(after.get(path)!.length, path).toBeGreaterThan(lines.length);
        expect(changedLines(lines, after.get(path)!), path).toEqual([]);
      }
    }
  }
});

test("payloads of one field share a reader, which a method leaves without changing it for the others", async () => {
  const path = "services/shop/validators.ts";
  const before = (await valueFiles(itemFields)).get(path)!;
  const after = (await valueFiles(itemFields, { id: z.uuid(), added: z.int().optional() })).get(path)!;
  expect(before).toContain("export const removePayload: Reader = readIdAsUuid;");
  expect(changedLines(before, after)).toEqual(["export const findPayload: Reader = readIdAsUuid;"]);
});

test("the runtime reads a UUID only where its pattern is the design's", async () => {
  expect(readFileSync(new URL("../../../runtime/validate/readers.ts", import.meta.url), "utf8")).toContain(
    String(z.uuid()._zod.def.pattern),
  );
  expect(await privateNames({ any: z.uuid(), other: z.int() })).toEqual([]);
  expect(await privateNames({ v4: z.uuidv4(), other: z.int() })).toEqual(["uuidPattern", "readUuid"]);
});

test.each(Object.entries({ everything: everything(), errors, mapping, types }))(
  "only a pattern or a long text runs past 120 columns in the design %s",
  async (_, design) => {
    const isUnbreakable = (line: string) => /Pattern = |"[^"]{60,}"/.test(line);
    expect((await lines(design)).filter((line) => line.length > 120 && !isUnbreakable(line))).toEqual([]);
  },
);
