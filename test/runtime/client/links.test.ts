import { api, apiKey, method, service } from "goats/dsl";
import { expect, test } from "vitest";
import * as z from "zod";
import { resolve } from "../../../codegen/resolve/resolve.js";
import { run } from "../../end-to-end/running.js";
import { build } from "../../support/build.js";
import { compile } from "../../support/compile.js";

const result = { items: z.array(z.int()), next: z.string().optional() };
const paginate = { link: "next", items: "items" };
const designOf = (methods) => api("shop", { services: [service("items", { methods })] });
const gen = await build(
  designOf({
    list: method({
      payload: { page: z.int().default(1), org: z.string() },
      result,
      paginate,
      security: [apiKey("key", { query: "key" })],
      http: { route: "GET /items", headers: { org: "X-Org" } },
    }),
    headed: method({
      result: { items: z.array(z.int()), next: z.array(z.string()).optional() },
      paginate,
      http: { route: "GET /headed", response: { body: "items", headers: { next: "Link" } } },
    }),
  }),
  { emit: { query: true } },
);

async function drain(items, into: unknown[] = []) {
  for await (const item of items) into.push(item);
  return into;
}

test("all follows absolute and relative links, with the headers and the credential", async () => {
  const seen = [];
  function list({ page, org }) {
    seen.push(org);
    return { items: [page], next: [`${url}/items?page=2&key=secret`, "?page=3"][page - 1] };
  }
  const auth = { key: (key) => (key === "secret" ? {} : undefined) };
  const { url, client } = await run(
    gen,
    { items: { list, headed: list } },
    { auth },
    { credentials: { key: "secret" } },
  );
  expect(await drain(client.items.list.all({ org: "a" }))).toEqual([1, 2, 3]);
  expect(seen).toEqual(["a", "a", "a"]);
});

/** A client whose every request is recorded, and answered here. */
function answered(answer: (count: number) => Response) {
  const urls: string[] = [];
  const fetch = async (request) => answer(urls.push(request.url));
  return { urls, items: gen.createClient({ url: "https://api.test", fetch, credentials: { key: "secret" } }).items };
}

test("a Link header gives its next entry", async () => {
  const link = '</first>; title="a, <b>; rel=next"; rel=first, </p?ids=1,2>; REL="last next"';
  const { urls, items } = answered((count) =>
    Response.json([count], { headers: { link: count > 1 ? "</a>; rel=prev" : link } }),
  );
  expect(await drain(items.headed.all({ timeout: 5000 }))).toEqual([1, 2]);
  expect(urls).toEqual(["https://api.test/headed", "https://api.test/p?ids=1,2"]);
});

test.each([
  "https://other.test/items?token=hidden",
  "//other.test/items",
  "\\\\other.test/items",
  "http://api.test/items",
  "https://api.test:8443/items",
  "https://api.test@other.test/",
  "https://user:hidden@api.test/",
  "blob:https://api.test/items",
  "https://",
])("nothing is sent to %s", async (next) => {
  const { urls, items } = answered(() => Response.json({ items: [1], next }));
  const got = [];
  const failure = await drain(items.list.all({ org: "a" }), got).catch((error) => error);
  expect(failure).toMatchObject({
    kind: "response",
    message: expect.stringContaining("only links to https://api.test"),
  });
  expect(failure.message).not.toContain("hidden");
  expect([got, urls.length]).toEqual([[1], 1]);
});

test("links in a circle end in an error", async () => {
  const { items } = answered((count) => Response.json({ items: [1], next: `?page=${count % 2}` }));
  await expect(drain(items.list.all({ org: "a" }))).rejects.toThrow("the pages never end");
});

test.each([
  [{ http: "POST /" }, "not a GET"],
  [{ jsonrpc: true }, "JSON-RPC"],
  [{ grpc: true }, "gRPC"],
  [{ paginate: { ...paginate, next: "next" } }, "link"],
  [{ paginate: { ...paginate, link: "items" } }, 'cannot work with the type of "items"'],
])("design mistake %# is reported", (options, cause) => {
  const list = method({ result, paginate, http: "GET /", ...options });
  expect(resolve(designOf({ list })).diagnostics).toMatchObject([{ message: expect.stringContaining(cause) }]);
});

test("the generated code compiles", async () => {
  expect(await compile(gen.dir)).toEqual([]);
});
