import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { InfiniteQueryObserver, MutationObserver, QueryClient, QueryObserver, skipToken } from "@tanstack/query-core";
import { ServiceError } from "goats";
import { api, error, method, service } from "goats/dsl";
import { noopLogger } from "goats/log";
import { beforeEach, expect, test, vi } from "vitest";
import * as z from "zod";
import { warnOfMissingPeers } from "../../../cli/gen/peers.js";
import { generate } from "../../../codegen/index.js";
import { build } from "../../support/build.js";
import { compile, usersCompiler } from "../../support/compile.js";
import { project } from "../../support/project.js";
import { sdkOf } from "../../support/sdk.js";

const Entry = z.object({ org: z.string(), id: z.bigint(), day: z.date().optional() }).meta({ id: "Entry" });
const design = api("ledger", {
  services: [
    service("entries", {
      params: { org: z.string() },
      http: { path: "/{org}" },
      methods: {
        show: method({ payload: Entry.omit({ org: true }), result: Entry, errors: [error("gone")], http: "GET /{id}" }),
        list: method({
          payload: { after: z.bigint().optional() },
          result: { items: z.array(z.string()), next: z.bigint().optional() },
          paginate: { cursor: "after", next: "next", items: "items" },
          http: "GET /",
        }),
        add: method({ payload: { amount: z.int().min(1) }, result: z.int(), http: "POST /" }),
        scan: method({ payload: { photo: z.file() }, http: "POST /scan" }),
        watch: method({ streamingResult: z.int(), http: "GET /feed/all" }),
      },
    }),
    service("teams", {
      params: { team: z.string() },
      http: { headers: { team: "X-Team" } },
      methods: { name: method({ result: z.string(), http: "GET /teams/own/name" }) },
    }),
    service("misc", {
      methods: {
        ping: method({ http: "GET /misc/a/ping" }),
        double: method({ payload: z.int(), result: z.int(), http: "GET /misc/double/{n}" }),
      },
    }),
  ],
});
const gen = await build(design, { emit: { query: true } });
const { createQueries } = await gen.load("query.ts");

const ping = vi.fn();
const server = gen.createServer({
  log: noopLogger(),
  services: {
    entries: {
      show: (entry) => (entry.id === 0n ? Promise.reject(new gen.exports.GoneError()) : entry),
      list: ({ org, after = 0n }) => ({ items: [`${org} ${after}`], next: after < 2n ? after + 1n : undefined }),
      add: ({ amount }) => amount,
      scan() {},
      async *watch() {},
    },
    teams: { name: ({ team }) => team },
    misc: { ping, double: (n) => n * 2 },
  },
});
const queriesFor = (org: string, options = {}) =>
  createQueries(gen.createClient({ fetch: server.fetch, params: { org }, ...options }));
const [acme, other] = [queriesFor("acme"), queriesFor("other")];

let cache: QueryClient;
beforeEach(() => {
  cache = new QueryClient({ defaultOptions: { queries: { staleTime: Infinity, gcTime: Infinity, retry: 3 } } });
  ping.mockReset();
});
const show = (queries, input) => cache.fetchQuery(queries.entries.show.queryOptions({ input }));
const stale = () => cache.getQueryCache().findAll({ predicate: ({ state }) => state.isInvalidated });

test("keys tell bigints, dates and tenants apart", async () => {
  const [one, two] = [new Date(1000), new Date(2000)];
  expect(await show(acme, { id: 1n, day: one })).toEqual({ org: "acme", id: 1n, day: one });
  expect(await show(acme, { id: 1n, day: two })).toEqual({ org: "acme", id: 1n, day: two });
  expect(await show(other, { id: 1n, day: one })).toMatchObject({ org: "other" });
  expect(await show(acme, { id: 1n, day: one, org: "third" })).toMatchObject({ org: "third" });
  await show(acme, { id: 1n, day: new Date(1000), undesigned: 1 });
  expect(cache.getQueryCache().getAll()).toHaveLength(4);

  await cache.invalidateQueries({ queryKey: acme.entries.show.$key({ input: { day: two } }) });
  expect(stale().map(({ state }) => state.data)).toEqual([{ org: "acme", id: 1n, day: two }]);
  await cache.invalidateQueries({ queryKey: acme.entries.$key() });
  expect(stale().map(({ state }) => state.data.org)).toEqual(["acme", "acme", "third"]);
  await cache.invalidateQueries({ queryKey: acme.$key() });
  expect(stale()).toHaveLength(4);
});

test("keys tell apart tenants whose param is in the client's headers, and hold no other header", async () => {
  for (const team of ["red", "blue"]) {
    const options = queriesFor("acme", {
      headers: { "X-TEAM": team, authorization: "secret" },
    }).teams.name.queryOptions();
    expect(await cache.fetchQuery(options)).toBe(team);
    expect(JSON.stringify(options.queryKey)).not.toContain("secret");
  }
});

test("a payload may be a scalar or absent, and no result is null", async () => {
  expect(await cache.fetchQuery(acme.misc.double.queryOptions({ input: 0 }))).toBe(0);
  expect(await cache.fetchQuery(acme.misc.double.queryOptions({ input: 4 }))).toBe(8);
  expect(await cache.fetchQuery(acme.misc.ping.queryOptions())).toBeNull();
});

test("errors are the client's, and a payload that cannot be sent fails the query, not the render", async () => {
  await expect(show(acme, { id: 0n })).rejects.toBeInstanceOf(gen.exports.GoneError);
  const options = acme.entries.show.queryOptions({ input: { id: 1n, day: new Date(NaN) } });
  await expect(cache.fetchQuery(options)).rejects.toMatchObject({ kind: "request" });
});

test("an infinite query follows the cursor, apart from the plain query", async () => {
  await cache.fetchQuery(acme.entries.list.queryOptions());
  const observer = new InfiniteQueryObserver(cache, acme.entries.list.infiniteOptions());
  let result = await observer.refetch();
  while (result.hasNextPage) result = await observer.fetchNextPage();
  expect(result.data!.pages.flatMap(({ items }) => items)).toEqual(["acme 0", "acme 1", "acme 2"]);
  const later = await cache.fetchInfiniteQuery(acme.entries.list.infiniteOptions({ input: { after: 2n } }));
  expect(later.pages).toEqual([{ items: ["acme 2"] }]);
});

test("skipToken keeps a query from running", () => {
  for (const options of [acme.entries.show.queryOptions, acme.entries.list.infiniteOptions]) {
    const observer = new QueryObserver(cache, options({ input: skipToken }));
    const leave = observer.subscribe(() => {});
    expect(observer.getCurrentResult()).toMatchObject({ status: "pending", fetchStatus: "idle" });
    leave();
  }
});

test("cancelling a query cancels its request", async () => {
  let signal: AbortSignal | undefined;
  ping.mockImplementation((ctx) => new Promise((done) => (signal = ctx.signal).addEventListener("abort", done)));
  const fetching = cache.fetchQuery(acme.misc.ping.queryOptions()).catch(() => {});
  await vi.waitFor(() => expect(signal).toBeDefined());
  await cache.cancelQueries({ queryKey: acme.misc.$key() });
  await vi.waitFor(() => expect(signal!.aborted).toBe(true));
  await fetching;
});

test.each([
  ["the client", {}, 2],
  ["TanStack, where the options ask for it", { retry: 2, retryDelay: 0 }, 3],
])("only %s retries", async (_layer, options, calls) => {
  ping.mockRejectedValue(new ServiceError("busy", "busy", { temporary: true }));
  const query = queriesFor("acme", { retries: 1 }).misc.ping.queryOptions(options);
  await expect(cache.fetchQuery(query)).rejects.toMatchObject({ name: "busy" });
  expect(ping).toHaveBeenCalledTimes(calls);
});

test("a mutation takes the payload, and its error has each issue's field", async () => {
  const onSuccess = vi.fn();
  const observer = new MutationObserver(cache, acme.entries.add.mutationOptions({ onSuccess, gcTime: Infinity }));
  expect(await observer.mutate({ amount: 3 })).toBe(3);
  expect(onSuccess).toHaveBeenCalledOnce();
  await expect(observer.mutate({ amount: 0 })).rejects.toMatchObject({ issues: [{ field: ["amount"] }] });
});

test("a client that goats did not make is refused", () => {
  expect(() => createQueries({ misc: { ping() {} } })).toThrow("misc.ping is not from there");
});

test("the name $key is reserved only with query on", async () => {
  const clashing = api("a", { services: [service("s", { methods: { $key: method({ http: "GET /" }) } })] });
  expect((await generate(clashing)).diagnostics).toEqual([]);
  const { files, diagnostics } = await generate(clashing, { emit: { query: true } });
  expect([files, diagnostics]).toMatchObject([[], [{ code: "reserved-name", place: { path: "s.$key" } }]]);
});

test("goats gen names TanStack's core where the project lacks it", () => {
  const printed = vi.spyOn(console, "error").mockImplementation(() => {});
  for (const folder of [gen.dir, project()]) warnOfMissingPeers(folder, gen.files);
  expect(printed.mock.calls).toEqual([[expect.stringContaining('"@tanstack/query-core@^5')]]);
  printed.mockRestore();
});

test("query and schemas only add files of their own", async () => {
  const [plain, both] = [await generate(design), await generate(design, { emit: { query: true, schemas: true } })];
  const own = ["query.ts", "schema-validators.ts", "schemas.ts"];
  expect(both.files.filter(({ path }) => !own.includes(path))).toEqual(plain.files);
  expect(both.files).toHaveLength(plain.files.length + own.length);
});

test("both are subpaths of an SDK, and the types follow the design", async () => {
  const sdk = await sdkOf(design, { emit: { query: true, schemas: true } });
  const manifest = JSON.parse(sdk.files["package.json"]!);
  expect(Object.keys(manifest.exports)).toEqual(expect.arrayContaining(["./query", "./schemas"]));
  expect(manifest).not.toHaveProperty("dependencies");
  expect(manifest.peerDependenciesMeta).toEqual({ "@tanstack/query-core": { optional: true } });
  const client = (await sdk.load()).createClient({ fetch: server.fetch, params: { org: "sdk" } });
  const entry = await show((await sdk.load("gen/query.ts")).createQueries(client), { id: 5n });
  expect((await sdk.load("gen/schemas.ts")).EntrySchema.encode(entry)).toEqual({ org: "sdk", id: "5" });

  const source = `
    import { InfiniteQueryObserver, MutationObserver, QueryClient, QueryObserver, skipToken } from "@tanstack/query-core";
    import { createClient, createMiscClient, GoneError, type Entry } from "./client.js";
    import { createQueries } from "./query.js";
    type Same<A, B> = [A, B] extends [B, A] ? (0 extends 1 & A ? false : true) : false;
    const is = <Expected>() => <Actual>(_value: Actual, ..._same: Same<Actual, Expected> extends true ? [] : [never]) => {};
    const [cache, { entries, misc }] = [new QueryClient(), createQueries(createClient())];

    const shown = entries.show.queryOptions({ input: { id: 1n } });
    is<Entry>()(await cache.fetchQuery(shown));
    is<Entry | undefined>()(cache.getQueryData(shown.queryKey));
    is<null>()(await cache.fetchQuery(misc.ping.queryOptions()));
    is<number>()(await cache.fetchQuery(misc.double.queryOptions({ input: 1 })));
    const picked = entries.show.queryOptions({ input: Math.random() ? { id: 1n } : skipToken, select: ({ id }) => id });
    const { data, error } = new QueryObserver(cache, picked).getCurrentResult();
    is<bigint | undefined>()(data);
    if (error instanceof GoneError) is<"gone">()(error.name);
    is<number | undefined>()(error?.status);
    const pages = new InfiniteQueryObserver(cache, entries.list.infiniteOptions()).getCurrentResult().data?.pages;
    is<string[] | undefined>()(pages?.[0]?.items);
    is<number>()(await new MutationObserver(cache, entries.add.mutationOptions()).mutate({ amount: 1 }));
    await new MutationObserver(cache, misc.ping.mutationOptions()).mutate();
    entries.scan.mutationOptions();
    entries.show.$key({ input: { day: new Date() } });
    createQueries({ misc: createMiscClient() }).misc.$key();
    ${[
      "entries.show.queryOptions()",
      "entries.show.queryOptions({ input: { id: 1 } })",
      "entries.show.queryOptions({ input: { id: 1n }, staleTim: 1 })",
      "misc.double.queryOptions({ input: undefined })",
      "entries.show.infiniteOptions",
      "entries.scan.queryOptions",
      "entries.watch",
      "new MutationObserver(cache, entries.add.mutationOptions()).mutate()",
      "createQueries({ misc: createMiscClient() }).entries",
    ]
      .map((line) => `// @ts-expect-error\n${line};`)
      .join("\n")}`;
  const folders = [gen.dir, join(sdk.dir, "src/gen")];
  for (const folder of folders) await writeFile(join(folder, "use.ts"), source);
  expect(await compile(folders, { compiler: usersCompiler })).toEqual([]);
});
