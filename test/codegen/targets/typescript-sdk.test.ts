import { join } from "node:path";
import fc from "fast-check";
import { ServiceError } from "goats";
import { ClientError } from "goats/client";
import { api, apiKey, basic, bearer, error, interceptor, method, service } from "goats/dsl";
import { afterEach, describe, expect, test, vi } from "vitest";
import * as z from "zod";
import cellar from "../../../examples/cellar/design.js";
import chat from "../../../examples/chat/design.js";
import files from "../../../examples/files/design.js";
import names from "../../end-to-end/designs/names.js";
import recursion from "../../end-to-end/designs/recursion.js";
import steps from "../../end-to-end/designs/steps.js";
import texts from "../../end-to-end/designs/texts.js";
import types from "../../end-to-end/designs/types.js";
import { json, scripted, standard, thrownBy } from "../../runtime/client/servers.js";
import { compile } from "../../support/compile.js";
import { codeBlocks, withoutCode } from "../../support/markdown.js";
import { put } from "../../support/project.js";
import { designs, designValue, runs } from "../../support/random/index.js";
import { sdkFiles, sdkOf } from "../../support/sdk.js";

const markup = '<script>alert(1)</script> [a](b) | `kept | code`\n\n# Heading\n```\nimport { x } from "goats/http";';
const shop = api("shop", {
  title: markup,
  description: markup,
  version: "1.2.3",
  license: { name: "Apache 2.0", identifier: "Apache-2.0" },
  services: [
    service("orders", {
      description: markup,
      jsonrpc: true,
      security: [
        bearer("jwt", { principal: z.object({ serverRole: z.string() }).meta({ id: "ServerUser" }) }),
        basic("login"),
        apiKey("url", { header: "X-Key" }),
      ],
      methods: {
        show: method({
          summary: markup,
          interceptors: [interceptor("serverAudit", { writeResult: { took: z.int() } })],
          payload: { id: z.string().describe(markup).default(markup) },
          result: z.object({ took: z.int() }).meta({ id: "Outcome", description: markup }),
          errors: [error("client", { status: 404, description: markup }), error("gone", { status: 410 })],
          http: "GET /order",
        }),
        serverPeek: method({ openapi: false, http: "GET /server-peek" }),
        serverRpc: method({}),
      },
    }),
  ],
});
const [one, two] = [await sdkOf(shop), await sdkOf(shop, { emit: { cli: true }, version: "2.0.0" })];
const [sdk, copy] = [await one.load(), await two.load()];

afterEach(() => void vi.unstubAllEnvs());

test("an SDK has the design's version and licence, and no trace of the server", () => {
  expect(JSON.parse(one.files["package.json"]!)).toMatchObject({ version: "1.2.3", license: "Apache-2.0" });
  expect(JSON.parse(two.files["openapi.json"]!).info.version).toBe("2.0.0");
  const own = Object.entries(two.files).filter(([path]) => !path.startsWith("src/runtime/"));
  const traces = /server-?(Audit|Role|User|Peek|Rpc)|Authenticator|Principal|Context\b|OrdersService|ResultInput|rpc/i;
  expect(own.filter((file) => traces.test(file.join())).map(([path]) => path)).toEqual([]);
  const pipeline = /authenticator|\bProcedure\b|Refinement/i;
  const copied = Object.entries({ ...one.files, ...two.files });
  expect(copied.filter(([, text]) => pipeline.test(text)).map(([path]) => path)).toEqual([]);
});

test("an SDK exports all that goats/client does", async () => {
  expect(Object.keys(sdk)).toEqual(expect.arrayContaining(Object.keys(await import("goats/client"))));
});

test("only the CLI, WebSocket and a codec bring a dependency, and only what is imported is copied", async () => {
  const packed = api("a", {
    http: { produces: ["application/msgpack"] },
    services: [service("a", { methods: { a: method({ result: z.int(), http: "GET /" }) } })],
  });
  const all = [one.files, two.files, ...(await Promise.all([cellar, chat, packed].map((each) => sdkFiles(each))))];
  const dependencies = all.map((each) => Object.keys(JSON.parse(each["package.json"]!).dependencies ?? {}));
  expect(dependencies).toEqual([[], ["commander", "mrmime", "yaml"], [], ["ws"], ["@msgpack/msgpack"]]);
  expect(
    Object.values(one.files)
      .join()
      .match(/eventsource|^function paginated\(/gm),
  ).toBeNull();
  expect(all[2]!["NOTICES.md"]).toMatch(/## eventsource-parser\n\n```text\nMIT License/);
});

test("a design's text stays text in the pages", () => {
  for (const name of ["README.md", "REFERENCE.md"]) {
    const prose = withoutCode(one.files[name]!).replace(/(?<!\\)(`+).+?\1/g, "");
    expect(prose).toContain("\\<script\\>");
    expect(prose).not.toMatch(/<script>|\[a\]\(|^# Heading/m);
  }
  expect(one.files["REFERENCE.md"]).toContain("`kept \\| code`");
});

test("errors pass instanceof across copies, and a design's names win over the runtime's", async () => {
  const { url } = await scripted(json(404, standard("client")));
  const call = (options) => thrownBy(sdk.createClient({ url, ...options }).orders.show());
  const [designed, failed] = [await call({}), await call({ url: "no url" })];
  const stranger = await (await sdkOf(shop, { name: "other" })).load();
  class Mine extends copy.ClientError {}
  const classes = {
    same: copy.ClientError,
    base: copy.ServiceError,
    ServiceError,
    failure: copy.SdkClientError,
    ClientError,
    gone: copy.GoneError,
    stranger: stranger.ClientError,
    Mine,
  };
  const passes = (value) => Object.entries(classes).flatMap(([name, each]) => (value instanceof each ? [name] : []));
  expect(passes(designed)).toEqual(["same", "base", "ServiceError"]);
  expect(passes(failed)).toEqual(["failure", "ClientError"]);
  expect(passes(new Mine())).toEqual(["same", "base", "ServiceError", "Mine"]);
  expect(passes(null)).toEqual([]);
  expect(await copy.attempt(sdk.createClient({ url }).orders.show())).toMatchObject({ error: { name: "client" } });
});

describe("the environment", () => {
  async function sent(env, options = {}) {
    for (const [name, value] of Object.entries({ SHOP_URL: "http://env.test", ...env })) vi.stubEnv(name, value);
    let request;
    const fetch = (given) => ((request = given), Response.json({ took: 1 }));
    await sdk.createClient({ fetch, ...options }).orders.show();
    return { host: new URL(request.url).host, ...Object.fromEntries(request.headers) };
  }

  test.each([
    [{ SHOP_JWT: "token\n" }, { authorization: "Bearer token" }],
    [{ SHOP_JWT: "", SHOP_LOGIN: "a:b:c" }, { authorization: `Basic ${btoa("a:b:c")}` }],
    [{ SHOP_URL_CREDENTIAL: "key" }, { "x-key": "key" }],
  ])("gives the URL and credentials: %o", async (env, headers) => {
    expect(await sent(env)).toMatchObject({ host: "env.test", "user-agent": "@acme/sdk/1.2.3", ...headers });
  });

  test.each([{ credentials: { url: "mine" } }, { credentials: { jwt: undefined } }, { headers: { "X-KEY": "mine" } }])(
    "gives nothing to a caller who names a credential: %o",
    async (options) => {
      const request = await sent({ SHOP_JWT: "token" }, options);
      expect([request.host, request.authorization]).toEqual(["goats.invalid", undefined]);
    },
  );

  test("yields to the caller's URL and User-Agent, and names a variable that is wrong", async () => {
    const options = { url: "http://mine.test", headers: { "User-Agent": "mine" } };
    expect(await sent({}, options)).toMatchObject({ host: "mine.test", "user-agent": "mine" });
    await expect(sent({ SHOP_LOGIN: "secret" })).rejects.toThrow("variable SHOP_LOGIN must be user:password.");
  });

  test("is the same for the CLI", async () => {
    const { url, seen } = await scripted(json(200, { took: 1 }));
    const [env, stdout] = [{ SHOP_URL: url, SHOP_URL_CREDENTIAL: "key" }, { write() {} }];
    expect(await (await two.load("gen/cli.ts")).runCli(["orders", "show"], { env, stdout })).toBe(0);
    expect(seen[0]!.headers).toMatchObject({ "x-key": "key", "user-agent": "@acme/sdk/2.0.0" });
  });
});

test("each SDK compiles, and so does every call in its pages", async () => {
  const random = fc.sample(designs({ methods: 24, varieties: true }), runs(1)).map(designValue);
  const sdks = [one, two];
  for (const design of [cellar, chat, files, names, recursion, steps, texts, types, ...random])
    sdks.push(await sdkOf(design));
  for (const { dir, files } of sdks) {
    const code = (name) => codeBlocks(files[name]!).flatMap(({ language, code }) => (language === "ts" ? [code] : []));
    expect(code("REFERENCE.md").length).toBe(files["REFERENCE.md"]!.match(/^- Route:/gm)!.length);
    put(dir, {
      "src/pages.ts": [...code("README.md"), ...code("REFERENCE.md")].join("\n").replace("@acme/sdk", "./index.js"),
    });
  }
  const options = { lib: ["es2023", "dom"], types: [], compilerOptions: { skipLibCheck: false } };
  expect(
    await compile(
      sdks.map(({ dir }) => join(dir, "src")),
      options,
    ),
  ).toEqual([]);
});
