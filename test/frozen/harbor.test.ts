// Each copy of the harbor uses every feature of its release. When this fails, mend the runtime and not the copy.
import { randomUUID } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { QueryClient } from "@tanstack/query-core";
import { withResponse } from "goats/client";
import { generate } from "goats/codegen";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { root } from "../support/build.js";
import { compile, usersCompiler } from "../support/compile.js";
import { mcpOf } from "../support/mcp.js";
import { tree } from "../support/project.js";
import { copies } from "./copies.js";
import { openHarbor, regenerate, secret } from "./harbor.js";

// An SDK holds the release's runtime too, so it stands for a caller that was never redeployed.
const clients = [
  { name: "the frozen SDK", path: "sdk/typescript/src/index.ts", create: "createClient", transport: "http" },
  { name: "the frozen HTTP client", path: "gen/client.ts", create: "createClient", transport: "http" },
  { name: "the frozen JSON-RPC client", path: "gen/jsonrpc.ts", create: "createJsonRpcClient", transport: "jsonrpc" },
  { name: "the frozen gRPC client", path: "gen/grpc.ts", create: "createGrpcClient", transport: "grpc" },
];
const options = {
  params: { port: "oslo" },
  credentials: { token: "shipper", key: "k1", login: { username: "owner", password: "open sesame" } },
  interceptors: { trace: (_call, next) => next({ traceId: "t1" }) },
};

const epoch = new Date(0);
const slip = { copies: 2, tags: ["007", "é & <b>"] };
const quote = { words: "a b", flag: "UP", days: 3, from: epoch, isUrgent: true, tier: 9 };
const quoted = { seen: '["oslo",["a","b"],"up",3,0,true,0]' };
const crate = {
  id: randomUUID(),
  code: " ab12 ",
  state: "open",
  serial: 2n ** 70n,
  seal: new Uint8Array([0, 255]),
  weight: 1.25,
  tilt: -3,
  sizes: { a: -1, b: 2 ** 31, c: -(2n ** 62n), d: 2n ** 63n, e: 0.5, f: 0.1 },
  loose: { isFragile: true, due: "2030-01-31T09:30:00Z", scanner: "::1", other: [1] },
  shelves: { 1: "ab", 2: 9 },
  size: [2, 3],
  marks: [1, 2],
  counts: { tea: 2 },
  berth: { kind: "buoy", number: 7 },
  note: null,
  box: { label: "outer", inside: [{ label: "inner", inside: [] }] },
  extra: { any: [1, "thing"] },
  tracking: "https://example.com/a",
};
const loaded = { ...crate, code: "ab12", key: new Uint8Array([1]), since: epoch };

async function all(messages) {
  const seen = [];
  for await (const message of messages) seen.push(message);
  return seen;
}

async function* each(...messages) {
  yield* messages;
}

/** The protos without their comments, which a release may reword. */
function declarations(files: [path: string, text: string][]) {
  const protos = files.filter(([path]) => path.endsWith(".proto"));
  return Object.fromEntries(protos.map(([path, text]) => [path, text.replace(/\s*\/\/.*/g, "")]));
}

test("the newest copy imports every module of goats/internal/v2", () => {
  const source = Object.values(tree(join(import.meta.dirname, copies.at(-1), "gen"))).join("\n");
  const imported = new Set(source.match(/(?<=goats\/internal\/v2\/)[\w-]+/g));
  const modules = readdirSync(join(root, "runtime/v2")).map((file) => file.replace(".ts", ""));
  expect([...imported].sort()).toEqual(["design", ...modules].sort());
});

describe.each(copies)("%s", async (name) => {
  const frozen = join(import.meta.dirname, name);
  const today = await regenerate(frozen);
  const load = (path: string) => import(join(frozen, path));

  test("with the frozen gen/ and with today's, its program compiles", async () => {
    const folders = [frozen, today].flatMap((folder) => [join(folder, "gen"), join(folder, "src")]);
    expect(await compile(folders, { compiler: usersCompiler })).toEqual([]);
  });

  test("generating again keeps the numbers of its lock file", async () => {
    const lockOf = (folder: string) => JSON.parse(readFileSync(join(folder, "goats.lock.json"), "utf8"));
    const protosOf = (folder: string) => declarations(Object.entries(tree(join(folder, "gen"))));
    expect(lockOf(today)).toEqual(lockOf(frozen));
    expect(protosOf(today)).toEqual(protosOf(frozen));

    // The numbers come from the lock file, and not from the order of the fields.
    const { files } = await generate((await load("design.ts")).default);
    const unlocked = declarations(files.map(({ path, contents }) => [path, contents]));
    expect(Object.keys(unlocked).sort()).toEqual(Object.keys(protosOf(frozen)).sort());
    expect(unlocked).not.toEqual(protosOf(frozen));
  });

  test("its form schemas check, encode and decode", async () => {
    const { CrateSchema } = await load("gen/schemas.ts");
    const { issues } = CrateSchema["~standard"].validate({ ...crate, marks: [1, 1], weight: 1.1 });
    expect(issues.map(({ path }) => path)).toEqual([["weight"], ["marks"]]);
    const json = JSON.stringify(CrateSchema.encode(crate));
    expect(CrateSchema.decode(JSON.parse(json))).toEqual(loaded);
  });

  describe.each(Object.entries({ "the frozen gen/": frozen, "today's server": today }))("%s", (_, folder) => {
    let harbor;
    beforeAll(async () => void (harbor = await openHarbor(folder)));
    afterAll(() => harbor.close());

    test("serves files and redirects, and refuses a query key that the design lacks", async () => {
      expect(await (await fetch(`${harbor.url}/papers/old/notice.txt`)).text()).toBe("The depot is open.\n");
      const { status, headers } = await fetch(`${harbor.url}/papers/browse?pgae=2`);
      expect([status, headers.get("content-type")]).toEqual([400, "application/problem+json"]);
    });

    test("serves MCP tools", async () => {
      const mcp = mcpOf(harbor.server, { authorization: "Bearer shipper" });
      expect((await mcp.list()).result.tools.map(({ name }) => name)).toEqual(["cargo_quote", "book_passage"]);
      expect((await mcp.call("cargo_quote", { port: "oslo", ...quote })).result.structuredContent).toEqual(quoted);
    });

    test("answers the frozen CLI over HTTP, JSON-RPC and MCP", async () => {
      const { runCli } = await load("gen/cli.ts");
      async function run(args: string[], ...input: string[]) {
        const chunks = [];
        const stdout = { write: (chunk) => chunks.push(Buffer.from(chunk)) };
        const env = { HARBOR_URL: harbor.url, HARBOR_PORT: "oslo" };
        const client = { credentials: options.credentials };
        expect(await runCli(args, { env, client, stdout, stdin: each(...input) })).toBe(0);
        return JSON.parse(Buffer.concat(chunks).toString());
      }
      expect(await run(["papers", "xml", "--copies", "2", "--tags", "a"])).toEqual({ copies: 2, tags: ["a"] });
      expect(await run(["cargo", "whoami", "--output", "json"])).toBe("owner on jsonrpc");
      const params = { name: "cargo_quote", arguments: { port: "oslo", ...quote } };
      const request = JSON.stringify({ jsonrpc: "2.0", id: 1, method: "tools/call", params });
      expect((await run(["mcp"], `${request}\n`)).result.structuredContent).toEqual(quoted);
    });

    test("fills a query cache", async () => {
      const client = (await load("gen/client.ts")).createClient({ ...options, url: harbor.url });
      expect(await (await load("src/callers.ts")).cached(client, new QueryClient())).toEqual(["Argo", [1, 2, 3]]);
    });

    describe.each(clients)("called by $name", ({ path, create, transport }) => {
      let gen, cargo, papers, scans, office;
      const isSdk = path.startsWith("sdk/");
      beforeAll(async () => {
        gen = { ...(await load("gen/client.ts")), ...(await load(path)) };
        const url = transport === "grpc" ? harbor.grpcUrl : harbor.url;
        ({ cargo, papers, scans, office } = gen[create]({ ...options, url }));
      });

      test("carries every kind of value, and runs transforms", async () => {
        expect(await cargo.load({ crate })).toEqual(loaded);
        expect(await cargo.quote(quote)).toEqual(quoted);
      });

      test("is refused bad input and a missing scope", async () => {
        const bad = { ...crate, code: "abc", marks: [1, 1], counts: { a: 1, b: 2, c: 3 }, tracking: "nowhere" };
        const issues = ["code", "marks", "counts", "tracking"].map((name) => ({ field: ["crate", name] }));
        await expect(cargo.load({ crate: bad })).rejects.toMatchObject({ status: 400, issues });
        const url = transport === "grpc" ? harbor.grpcUrl : harbor.url;
        const stranger = gen[create]({ ...options, url, credentials: { token: "stranger" } });
        await expect(stranger.cargo.show({})).rejects.toMatchObject({ status: 403 });
      });

      test("has views, errors, interceptors and pages", async () => {
        expect(await cargo.show({ name: "Argo" })).toEqual({ view: "default", value: { name: "Argo", at: epoch } });
        expect(await cargo.show({})).toEqual({ view: "tiny", value: { name: "latest" } });
        await expect(cargo.show({ name: "lost" })).rejects.toBeInstanceOf(gen.LostError);
        await expect(cargo.show({ name: "lost" })).rejects.toMatchObject({ status: 404, meta: { at: epoch } });
        await expect(cargo.show({ name: "full" })).rejects.toMatchObject({ name: "full", body: { queue: 1 } });
        expect(await cargo.measure({ code: "abc" })).toEqual({ traceId: "t1", length: 3 });
        expect(await all(cargo.list.all({}))).toEqual([1, 2, 3]);
      });

      test("replays a keyed call, and verifies its webhook", async () => {
        const idempotencyKey = randomUUID();
        const booking = await cargo.book({ price: "41" }, { idempotencyKey });
        expect(booking).toEqual({ number: expect.any(Number), price: "42" });
        expect(await cargo.book({ price: "41" }, { idempotencyKey })).toEqual(booking);
        await vi.waitFor(() => expect(harbor.delivered).toHaveLength(booking.number), 30_000);
        const { body, headers } = harbor.delivered.at(-1);
        expect(await gen.verifyWebhook(body, headers, secret)).toMatchObject({ type: "cargo.booked", data: booking });
      });

      if (transport !== "http") {
        test("calls a method that has no route", async () =>
          expect(await cargo.whoami()).toBe(`owner on ${transport}`));
      }

      if (transport !== "jsonrpc") {
        test("streams", async () => {
          const scan = (n) => ({ n, at: epoch });
          expect(await all(scans.follow({ after: 4 }))).toEqual([scan(5), scan(6)]);
          await expect(all(scans.follow({ after: -1 }))).rejects.toBeInstanceOf(gen.LostError);
          expect(await all(scans.lines())).toEqual([{ view: "tiny", value: { name: "Argo" } }]);
          expect(await scans.sum(each(1, 2, 3))).toBe(6);
          expect(await all(scans.scale({ by: 3 }, each(scan(1), scan(2))))).toEqual([scan(3), scan(6)]);
        });

        test("has the admin audience, unless it is the SDK", async () => {
          expect(await office?.flagship()).toEqual(isSdk ? undefined : { view: "tiny", value: { name: "Argo" } });
        });
      }

      if (transport === "http") {
        test("speaks XML, MessagePack, forms, text, files and a body for each media type", async () => {
          expect([await papers.xml(slip), await papers.msgpack(slip), await papers.form(slip)]).toEqual([
            slip,
            slip,
            4,
          ]);
          const copy = await papers.attach({ page: new File(["a,b"], "é.csv") });
          expect([copy.name, await copy.text()]).toEqual(["é.csv", "A,B"]);
          expect(await papers.convert({ pdf: new Blob(["raw"]) })).toEqual({ slip: { copies: 1, tags: ["raw"] } });
          expect(await new Response((await papers.convert({ slip })).pdf).text()).toBe(slip.tags.join(""));
        });

        test("nests a query, reads an error of a range, and follows links", async () => {
          const query = (gte) => ({ filter: { weight: { gte } }, ids: [1, 2] });
          expect(await papers.search(query(5))).toEqual(query(5));
          await expect(papers.search(query(-1))).rejects.toMatchObject({ status: 418, body: { reason: "too light" } });
          expect(await papers.compare({ left: { ...slip, copies: 9 }, right: slip })).toBe(7);
          expect(await all(papers.browse.all())).toEqual([1, 2, 3]);
        });

        test("writes on a condition, and is told of a deprecation", async () => {
          expect(await papers.sign({ headers: { "if-match": '"1"' } })).toEqual({ etag: '"2"' });
          await expect(papers.sign({ headers: { "if-match": '"0"' } })).rejects.toMatchObject({ status: 412 });
          const { headers } = await (isSdk ? gen.withResponse : withResponse)(cargo.list({}));
          expect(headers.get("deprecation")).toBe("@1767225600");
        });
      }
    });
  });
});
