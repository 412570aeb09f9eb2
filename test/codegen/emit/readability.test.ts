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
    "datePattern",
    "shopAddPayloadCodePattern",
    "readString1To100",
    "readIsoDate",
    "readDate",
    "readString",
    "readStringListMax5",
    "readShopAddPayloadCode",
  ]);
  const added = { title: z.string().max(9), slug: z.string().regex(/^[a-z]+$/), notes: z.array(z.string()) };
  expect(await privateNames({ ...added, ...fields })).toEqual(expect.arrayContaining(names));
});

test.each(Object.entries({ everything: everything(), errors, mapping, types }))(
  "only a pattern or a long text runs past 120 columns in the design %s",
  async (_, design) => {
    const isUnbreakable = (line: string) => /Pattern = |"[^"]{60,}"/.test(line);
    expect((await lines(design)).filter((line) => line.length > 120 && !isUnbreakable(line))).toEqual([]);
  },
);
