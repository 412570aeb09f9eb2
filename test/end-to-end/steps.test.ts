import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { mockOf } from "../cli/mock/mock-of.js";
import { example } from "../codegen/scaffold/run-example.js";
import { runIn } from "../command/run.js";
import { build, freshFolder } from "../support/build.js";
import { compile } from "../support/compile.js";
import { goats, put, tree } from "../support/project.js";
import { transports } from "../transports/transports.js";
import { echo, run } from "./running.js";

const source = readFileSync(new URL("designs/steps.ts", import.meta.url), "utf8");
const built = await build(source);
const { Money } = await import(join(built.project, "design.ts"));
const { schemas } = built.openapi.components;

let seen;
let answer;
const kept = new Map();
const keep = (payload) => ((seen = payload), {});
const { url, server, client, send, logged } = await run(
  built,
  {
    bank: {
      save: (invoice) => answer ?? (seen = invoice),
      search: keep,
      find: keep,
      parse: keep,
      note: echo,
      summary: () => ({ at: "2030-01-01T00:00:00Z" }),
      quote: ({ price }) => ({ view: "default", value: { price, fee: new Money(price.cents / 10) } }),
    },
    feed: {
      async *double(messages) {
        for await (const { price } of messages) yield { price: new Money(price.cents * 2) };
      },
    },
  },
  {
    validateResults: true,
    interceptors: {
      async cache(call, next) {
        const { cents } = call.payload.price;
        if (!kept.has(cents)) kept.set(cents, JSON.stringify(call.encode(await next())));
        return call.respond(call.decode(JSON.parse(kept.get(cents))));
      },
    },
  },
);

const lastFault = () => logged.at(-1)?.error as Error;

describe.each(transports)("on $name", ({ name, call }) => {
  test("a codec is decoded for the service, and encoded from it", async () => {
    const invoice = {
      lines: [
        {
          price: "1.50",
          tip: "0.00",
          link: "https://example.com/",
          parts: [{ price: "0.01", tip: "0.10", link: null }],
        },
      ],
      payment: { kind: "cash", amount: "2.00" },
      extras: { a: "free", b: "3.00", c: { each: "4.00" } },
      range: [1, "9.99"],
    };
    expect(await call(server, "save", invoice, {})).toEqual({ result: invoice });
    expect([seen.lines[0].price.cents, seen.extras.c.each.cents, seen.lines[0].link.host]).toEqual([
      150,
      400,
      "example.com",
    ]);
    const other = { lines: [{ price: "1.00" }], payment: { kind: "points", amount: 2 } };
    expect((await call(server, "save", other, {})).result).toEqual({
      ...other,
      lines: [{ price: "1.00", tip: "0.50" }],
    });
  });

  test("a refinement sees the outputs inside its value", async () => {
    const { error } = await call(server, "save", { lines: [{ price: "0.00" }] }, {});
    expect(error).toMatchObject({ status: 400, body: { message: "Nothing is free" } });
  });

  test("the service gets what the steps make of a payload", async () => {
    const payload = {
      // Protobuf holds only values of a field's own type.
      ...(name === "grpc"
        ? { page: 2, paid: true, since: new Date("2030-01-31") }
        : { page: "2", paid: "YES", since: "2030-01-31", sort: 5 }),
      tags: "a b",
      name: "e\u0301a",
      email: " a@b.co ",
      size: "abc",
    };
    expect(await call(server, "search", payload, {})).toEqual({ result: {} });
    expect(seen).toEqual({
      page: 2,
      paid: true,
      since: new Date("2030-01-31"),
      tags: ["a", "b"],
      sort: "new",
      name: "éa",
      email: "a@b.co",
      size: 3,
    });
    await call(server, "search", { name: "" }, {});
    expect(seen).toEqual({ page: 1, paid: false, sort: "new", size: 0 });
  });

  test("a one-way step is skipped in a result", async () => {
    expect(await call(server, "note", { words: "a b" }, {})).toEqual({ result: { words: ["a", "b"] } });
  });

  test("a closure that throws is a fault, with its place in the log", async () => {
    const { error } = await call(server, "parse", { items: [1, { json: "{secret" }] }, {});
    expect(error).toMatchObject({ name: "fault", status: 500 });
    expect(JSON.stringify(error)).not.toContain("SyntaxError");
    expect(lastFault().message).toContain("threw at payload.items[1].json: SyntaxError");
  });

  test.each([
    [new Money(-5), "result.lines[0].price does not fit its codec: Invalid string"],
    ["1.00", "result.lines[0].price does not fit its codec"],
    [new Money(13), "result.lines[0].price made its codec throw RangeError: unlucky"],
    [undefined, "result.lines[0].price is missing"],
  ])("a result that its codec cannot write is a fault: %#", async (price, message) => {
    answer = { lines: [{ price }] };
    const { error } = await call(server, "save", { lines: [] }, {});
    answer = undefined;
    expect(error?.name).toBe("fault");
    expect(lastFault().message).toContain(message);
  });
});

test("parameters are read likewise, and issues keep their places", async () => {
  await send("GET /bank/search?paid=off&page=3&sort=odd&tags=x&since=2030-01-31");
  expect(seen).toEqual({ page: 3, paid: false, sort: "new", tags: ["x"], since: new Date("2030-01-31"), size: 0 });
  const { json } = await send("GET /bank/search?paid=maybe&tags=a++b&name=x");
  expect(json.issues).toMatchObject([
    { in: "query", path: ["paid"], name: "invalid_field_type" },
    { in: "query", path: ["tags", 1], message: expect.stringContaining("Too small") },
    { in: "query", path: ["name"], name: "invalid_length" },
  ]);
});

test.each([
  { page: null },
  { page: "" },
  { page: true },
  { since: null },
  { since: "2030-01-31T10:00" },
  { since: "2030-02-30" },
])("coercion refuses %j", async (payload) => expect((await send("POST /bank/search", payload)).status).toBe(400));

test("an interceptor has the service's values, and can keep a result as JSON", async () => {
  expect(await client.bank.quote({ price: "5.00" })).toEqual({
    view: "default",
    value: { price: "5.00", fee: "0.50" },
  });
  expect(JSON.parse(kept.get(500)).value).toEqual({ price: "5.00", fee: "0.50" });
});

test("the messages of a stream are decoded and encoded", async () => {
  const doubled = [];
  const prices = (async function* () {
    yield* [{ price: "1.25" }, { price: "0.10" }];
  })();
  for await (const { price } of client.feed.double(prices)) doubled.push(price);
  expect(doubled).toEqual(["2.50", "0.20"]);
});

test("the document has wire types, and a second name only for a type that travels both ways", () => {
  expect(schemas.Note.properties.words.type).toBe("string");
  expect(schemas.NoteOutput.properties.words).toMatchObject({ type: "array", maxItems: 3 });
  expect(schemas.Summary.properties.at).toMatchObject({ type: "string", format: "date-time" });
  expect(schemas.Line.properties.tip).toMatchObject({ type: "string", default: "0.50" });
  expect(built.diagnostics.filter(({ code }) => code !== "undescribed-tool")).toEqual([]);
});

test("services have the outputs' types, and callers the wire's", async () => {
  writeFileSync(
    join(built.dir, "use.ts"),
    `import type { Money } from "../design.js";
    import type * as gen from "./index.js";
    type Same<A, B> = [A, B] extends [B, A] ? true : false;
    export const same: true[] = [
      true satisfies Same<gen.BankSavePayload["lines"][0]["tip"], Money>,
      true satisfies Same<gen.BankSaveResultInput["lines"][0]["tip"], Money | undefined>,
      true satisfies Same<gen.ServerLine["link"], URL | null | undefined>,
      true satisfies Same<gen.BankSavePayloadInput["lines"][0]["price"], string>,
      true satisfies Same<gen.BankSaveResult["lines"][0]["tip"], string>,
      true satisfies Same<Pick<gen.BankSearchPayload, "size" | "tags" | "paid">, { size: number; tags?: string[] | undefined; paid: boolean }>,
      true satisfies Same<gen.BankSearchPayloadInput["size"], string | undefined>,
      true satisfies Same<gen.BankNotePayload, { words: string[] }>,
      true satisfies Same<gen.BankNotePayloadInput, { words: string }>,
      true satisfies Same<gen.BankNoteResult, { words: string[] }>,
      true satisfies Same<gen.FeedDoubleStreamingPayload["price"], Money>,
      true satisfies Same<gen.FeedDoubleStreamingResult["price"], string>,
    ];
    export const cache: gen.ServerInterceptors["cache"] = (call, next) => (call.payload.price.cents satisfies number, next());`,
  );
  expect(await compile([built.dir], { compilerOptions: { declaration: false } })).toEqual([]);
});

test("the CLI takes and prints wire values", async () => {
  const { code, stdout } = await runIn(built, `bank quote --price 7.00 --url ${url}`);
  expect([code, stdout]).toEqual([0, expect.stringContaining('"0.70"')]);
});

test("an SDK has no trace of the services' types, and it and the starter code compile", async () => {
  const project = await freshFolder();
  put(project, {
    "design.ts": source,
    "goats.config.ts": 'export default { sdks: [{ language: "typescript", name: "steps", out: "sdk" }] };',
  });
  expect((await goats(project, "gen")).code).toBe(0);
  const sdk = tree(join(project, "sdk"));
  expect(sdk["src/gen/types.ts"]).toContain("NoteOutput");
  expect(Object.values(sdk).join()).not.toMatch(/Money|ServerLine|server-types/);
  await example(project);
  expect(
    await compile([join(project, "src"), join(project, "sdk/src")], {
      lib: ["es2023", "dom", "dom.asynciterable"],
      compilerOptions: { declaration: false },
    }),
  ).toEqual([]);
});

test("the mock answers with wire values", async () => {
  const { call, warnings } = await mockOf(built.design);
  const post = { method: "POST", body: '{"lines":[]}' };
  const { lines } = await (await call("/bank/save", { "content-type": "application/json" }, post)).json();
  expect(lines[0].price).toMatch(/^\d+\.\d\d$/);
  expect((await (await call("/bank/quote/1.00")).json()).fee).toMatch(/^\d+\.\d\d$/);
  expect(warnings).toEqual([]);
});
