import { MutationObserver, QueryClient } from "@tanstack/query-core";
import { describe, expect, test } from "vitest";
import { runIn } from "../../command/run.js";
import { sdkOf } from "../../support/sdk.js";
import { design, gate, gen, shop } from "./shop.js";

/** A server behind a network that loses its first answers. */
function lossy(losses: number) {
  const served = shop();
  const keys: (string | null)[] = [];
  async function fetch(request: Request) {
    keys.push(request.headers.get("idempotency-key"));
    const response = await served.server.fetch(request);
    if (keys.length <= losses) throw new Error("lost");
    return response;
  }
  return { ...served, keys, options: { fetch, credentials: { jwt: "ada" } } };
}

const sdk = await sdkOf(design);
const clients = {
  HTTP: gen.createClient,
  SDK: (await sdk.load()).createClient,
  "JSON-RPC": (await gen.load("jsonrpc.ts")).createJsonRpcClient,
};

describe.each(Object.entries(clients))("the %s client", (_, create) => {
  test("keeps one key through its retries, and makes another for the next call", async () => {
    const { options, keys } = lossy(1);
    const client = create(options).shop;
    expect([await client.must({}), await client.must({})]).toEqual([{ n: 1 }, { n: 2 }]);
    expect(keys).toEqual([expect.stringMatching(/^[\w-]{32}$/), keys[0], expect.not.stringMatching(keys[0]!)]);
  });

  test("sends no key with another method, and does not retry it", async () => {
    const { options, keys } = lossy(1);
    await expect(create(options).shop.plain({})).rejects.toMatchObject({ kind: "network" });
    expect(keys).toEqual([null]);
  });

  test("sends the caller's own key as it is, from the option before the headers", async () => {
    const { options, run } = lossy(0);
    const client = create({ ...options, headers: { "Idempotency-Key": "header" } }).shop;
    const own = ["order-1", ' a "b" \\ ', '"quoted"'];
    for (const idempotencyKey of [...own, undefined]) await client.buy({}, { idempotencyKey });
    expect(run.mock.calls.map(([ctx]) => ctx.idempotencyKey)).toEqual([...own, "header"]);
  });

  test("waits out a key that is in use", async () => {
    const { options, run, post } = lossy(0);
    const work = gate();
    run.mockImplementationOnce(work.wait);
    const first = post("/buy", "k", {});
    await work.reached;
    const client = create({ ...options, onResponse: () => work.open({ n: 5 }) }).shop;
    expect(await client.buy({}, { idempotencyKey: "k" })).toEqual((await first).body);
  });
});

test("a mutation of TanStack Query keeps its key through the retries that it asks for", async () => {
  const { options, keys } = lossy(3);
  const queries = (await gen.load("query.ts")).createQueries(gen.createClient(options));
  const mutation = new MutationObserver(new QueryClient(), queries.shop.buy.mutationOptions({ retry: 3, gcTime: 0 }));
  expect(await mutation.mutate({})).toEqual({ n: 1 });
  expect(keys).toEqual(Array(4).fill(keys[0]));
});

test("an SDK's README tells of keys", () => {
  expect(sdk.files["README.md"]).toContain("idempotencyKey");
});

describe("the CLI", () => {
  const cli = (command: string, { options }) => runIn(gen, `${command} --url http://shop.test`, { client: options });

  test("says how to repeat a call whose answer was lost, and that runs nothing", async () => {
    const served = lossy(1);
    const { code, stderr } = await cli("shop buy --retries 0", served);
    const [, flag] = /add (--idempotency-key \S+)\n$/.exec(stderr)!;
    expect([code, JSON.parse((await cli(`shop buy ${flag}`, served)).stdout)]).toEqual([3, { n: 1 }]);
    expect(served.run).toHaveBeenCalledTimes(1);
  });

  test("takes a key in a header too, and shows the key in a dry run", async () => {
    const served = lossy(0);
    await cli("shop buy -H Idempotency-Key:mine", served);
    expect(served.keys).toEqual(["mine"]);
    expect((await cli("shop buy --dry-run --idempotency-key mine", served)).stdout).toContain("idempotency-key: mine");
  });

  test("offers the flag only where it applies", async () => {
    const served = lossy(0);
    expect((await cli("shop buy --help", served)).stdout).toContain("--idempotency-key <key>");
    expect((await cli("shop plain --help", served)).stdout).not.toContain("--idempotency-key");
    expect((await cli("shop plain --idempotency-key k", served)).stderr).toContain("this method takes no key");
    expect((await cli("shop buy --idempotency-key é", served)).code).toBe(2);
    expect(served.keys).toEqual([]);
  });
});
