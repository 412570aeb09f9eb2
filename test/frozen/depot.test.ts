// The depot uses every feature that the first release had. When this fails, mend the runtime and not the copy.
import { cpSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { generateInto, root } from "../support/build.js";
import { compile, usersCompiler } from "../support/compile.js";
import { tree } from "../support/project.js";

const frozen = join(import.meta.dirname, "depot-v1");
const { project: today, diagnostics } = await generateInto(readFileSync(join(frozen, "design.ts"), "utf8"));
cpSync(join(frozen, "src"), join(today, "src"), { recursive: true });

// A bundle holds the release's runtime too, so it stands for a peer that was never redeployed.
const servers = {
  "the released server": join(frozen, "bundles/server.js"),
  "the released gen/": join(frozen, "src/server.ts"),
  "today's server": join(today, "src/server.ts"),
};
const clients = {
  "the released client": join(frozen, "bundles/client.js"),
  "the released gen/": join(frozen, "gen/client.ts"),
  "today's client": join(today, "gen/client.ts"),
};

const epoch = new Date(0);
const slip = { title: "Tea & <cake>", copies: 2, tags: ["007", "é"] };
const parcel = {
  code: " ab12 ",
  serial: 2n ** 70n,
  seal: new Uint8Array([0, 255]),
  weight: 1.25,
  size: [2, 3],
  address: { kind: "locker", number: 7 },
  note: null,
  crate: { label: "outer", inside: [{ label: "inner" }] },
  windows: [{ from: epoch, to: new Date(1) }],
  counts: { 1: 2 },
  tracking: "https://example.com/a",
  scanner: "::1",
};

async function all(messages) {
  const seen = [];
  for await (const message of messages) seen.push(message);
  return seen;
}

async function* each(...messages) {
  yield* messages;
}

test("the copy imports every module of goats/internal/v1", () => {
  const source = Object.values(tree(join(frozen, "gen"))).join("\n");
  const imported = new Set(source.match(/(?<=goats\/internal\/v1\/)[\w-]+/g));
  const modules = readdirSync(join(root, "runtime/v1")).map((file) => file.replace(".ts", ""));
  expect([...imported].sort()).toEqual(["design", ...modules].sort());
});

test("its design is valid, and its program compiles with the released gen/ and with today's", async () => {
  expect(diagnostics).toEqual([]);
  const byHand = join(import.meta.dirname, "by-hand-v1.ts");
  expect(await compile([join(frozen, "gen"), join(frozen, "src"), today, byHand], { compiler: usersCompiler })).toEqual(
    [],
  );
});

describe.each(Object.entries(servers))("%s", (_, serverModule) => {
  let running;
  beforeAll(async () => void (running = await (await import(serverModule)).openDepot()));
  afterAll(() => running.close());

  test("serves files and redirects", async () => {
    expect(await (await fetch(`${running.url}/papers/old/notice.txt`)).text()).toBe("The depot is open.\n");
  });

  test.each([frozen, today])("answers the CLI, released and today's (%#)", async (folder) => {
    const chunks = [];
    const stdout = { write: (chunk) => chunks.push(Buffer.from(chunk)) };
    const { runCli } = await import(join(folder, "gen/cli.ts"));
    const args = ["papers", "xml", "--title", "Tea", "--copies", "2", "--tags", "a", "--tags", "b"];
    expect(await runCli(args, { env: { DEPOT_URL: running.url }, stdout })).toBe(0);
    expect(JSON.parse(Buffer.concat(chunks).toString())).toEqual({ title: "Tea", copies: 2, tags: ["a", "b"] });
  });

  describe.each(Object.entries(clients))("called by %s", (_, clientModule) => {
    let gen, parcels, papers, scans;
    beforeAll(async () => {
      gen = await import(clientModule);
      ({ parcels, papers, scans } = gen.createClient({
        url: running.url,
        credentials: { token: "shipper", key: "k 1", login: { username: "owner", password: "open sesame" } },
        interceptors: { trace: (_call, next) => next({ traceId: "t1" }) },
      }));
    });

    test("carries every kind of value", async () => {
      expect(await parcels.send(parcel)).toEqual({
        ...parcel,
        code: "AB12",
        crate: { label: "outer", inside: [{ label: "inner", inside: [] }] },
        since: epoch,
      });
    });

    test.each([
      [{ code: "abc" }, ["code"], /even length/],
      [{ windows: [{ from: epoch, to: epoch }] }, ["windows", 0, "to"], /after the start/],
      [{ handlers: ["a", "a"] }, ["handlers", 1], /listed twice/],
      [{ weight: 1.1 }, ["weight"], /0\.25/],
      [{ tracking: "nowhere" }, ["tracking"], /URL/],
      [{ scanner: "1::1::1" }, ["scanner"], /IPv6/],
    ])("refuses %o", async (change, path, message) => {
      const issues = [{ path, message: expect.stringMatching(message) }];
      await expect(parcels.send({ ...parcel, ...change })).rejects.toMatchObject({ status: 400, issues });
    });

    test("places fields in the path, the query, headers and cookies", async () => {
      const sent = { pattern: "^a+$", ids: [1, 2], sort: ["a", "b c"], where: { k: "v&w" }, session: "a b;c" };
      const zones = ["a b@c", "d,e", "100%", "é"];
      const found = await parcels.find({ ...sent, zones });
      expect([JSON.parse(found.seen), found.zones]).toEqual([sent, zones]);
      await expect(parcels.find({ pattern: "(" })).rejects.toMatchObject({ issues: [{ path: ["pattern"] }] });
      expect(await parcels.store({ path: "a b/c" })).toEqual({ outcome: "created", path: "a b/c" });
      expect(await parcels.store({ path: "a" })).toEqual({ outcome: "kept", path: "a" });
      expect(await parcels.show({ code: "j.son" })).toEqual({ view: "default", value: { code: "j.son", at: epoch } });
      expect(await parcels.show({})).toEqual({ view: "tiny", value: { code: "latest" } });
    });

    test("authenticates, intercepts and pages", async () => {
      expect(await parcels.whoami()).toBe("owner");
      expect(await parcels.measure({ code: "abc" })).toEqual({ traceId: "t1", length: 3 });
      expect(await all(parcels.list.all({}))).toEqual([1, 2, 3]);
    });

    test.each([
      ["lost", "LostError", { status: 404, meta: { since: epoch } }],
      ["full", "FullError", { status: 409, body: { queue: 3, dock: "north" } }],
      ["closed", "ClosedError", { status: 410 }],
    ])("throws the error %s", async (code, className, fields) => {
      const error = await parcels.show({ code }).catch((thrown) => thrown);
      expect(error).toBeInstanceOf(gen[className]);
      expect(error).toMatchObject(fields);
    });

    test("speaks XML, MessagePack, forms and text", async () => {
      expect([await papers.xml(slip), await papers.msgpack(slip), await papers.form(slip)]).toEqual([slip, slip, slip]);
      expect(await papers.text("café")).toBe(4);
    });

    test("uploads and downloads", async () => {
      const pages = [new File(["one"], "1.txt"), new File(["two"], "é.txt")];
      expect(await papers.attach({ slip, pages, urgent: true })).toEqual([
        slip.title,
        "true",
        "1.txt: one",
        "é.txt: two",
      ]);
      const report = await papers.report();
      expect([report.name, report.type, await report.text()]).toEqual(["report.csv", "text/csv", "a,b\n"]);
      expect(await new Response((await papers.pipe({ data: new Blob(["raw"]) })).data).text()).toBe("RAW");
    });

    test("streams by server-sent events and WebSocket", async () => {
      const scan = (n) => ({ n, at: epoch });
      expect(await all(scans.follow({ after: 4 }))).toEqual([scan(5), scan(6)]);
      await expect(all(scans.follow({ fails: true }))).rejects.toBeInstanceOf(gen.LostError);
      expect(await scans.sum(each(1, 2, 3))).toBe(6);
      expect(await all(scans.double(each(scan(1), scan(2))))).toEqual([scan(2), scan(4)]);
      await expect(all(scans.double(each(scan(-1))))).rejects.toMatchObject({ name: "lost", meta: { since: epoch } });
    });
  });
});
