// Python SDKs as their customers get them: built as wheels, installed, and run on the oldest and the newest Python.
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createServer as createHttpServer } from "node:http";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import fc from "fast-check";
import { memoryStore } from "goats/idempotency";
import { recordingLogger } from "goats/log";
import { serve } from "goats/node";
import { generateSecret } from "goats/webhooks";
import { Webhook } from "standardwebhooks";
import { afterAll, describe, expect, test, vi } from "vitest";
import { languages, packageVersion } from "../../cli/sdk/render.js";
import { resolve } from "../../codegen/resolve/resolve.js";
import { resolveSdk } from "../../codegen/resolve/sdk.js";
import { pythonName } from "../../codegen/targets/python-sdk/names.js";
import { calc } from "../../examples/adder/src/services/calc.js";
import { signToken } from "../../examples/cellar/src/auth.js";
import { createCellar } from "../../examples/cellar/src/server.js";
import { createRoomsService } from "../../examples/chat/src/rooms.js";
import { createStoreService } from "../../examples/files/src/store.js";
import { createBooks } from "../../examples/library/src/services/books.js";
import { openDatabase } from "../../examples/todo/src/database.js";
import { createTodo } from "../../examples/todo/src/server.js";
import { build, freshFolder, root, writeFiles } from "../support/build.js";
import { codeBlocks } from "../support/markdown.js";
import { goats, project, put } from "../support/project.js";
import { designs, designValue, goodValues, reachedParts, runs } from "../support/random/index.js";
import { fieldNames } from "../support/random/types.js";
import { isPlain, mapLeaves } from "../support/random/values.js";
import labDesign, { awkward } from "./python/design.js";
import { page } from "./support/follow-page.js";
import { run } from "./support/package.js";

const here = join(import.meta.dirname, "python");
const folder = await freshFolder("python-");
const site = join(folder, "site");
const log = recordingLogger();
const closers: (() => unknown)[] = [() => vi.unstubAllEnvs()];
afterAll(() => Promise.all(closers.map((close) => close())));

function tool(environment: string, name = "python") {
  const path = join(root, ".tools", environment, "bin", name);
  if (!existsSync(path)) throw new Error(`This test needs ${path}, which .ci/run installs from conda-forge.`);
  return path;
}

async function listen(server) {
  const running = await serve(server, { port: 0, host: "127.0.0.1", signals: [] });
  closers.push(() => running.close());
  return running.url;
}

/** Writes a design's SDK, whose default URL is `url`, and gives its model. */
async function writeSdk(name: string, design: unknown, url?: string) {
  const api = { ...resolve(design).api!, ...(url && { servers: [{ url }], defaultUrl: url }) };
  const config = {
    language: "python",
    name: `acme-${name}`,
    out: "",
    audiences: ["public"],
    version: packageVersion(api),
  };
  const sdk = resolveSdk(api, config);
  expect(languages.python.problems(sdk).filter(({ severity }) => severity === "error")).toEqual([]);
  const { files, starters } = await languages.python.render(sdk, config);
  await writeFiles(join(folder, "sdks", name), [...files, ...starters]);
  return sdk.api;
}

const key = randomBytes(32);
const jwt = await signToken(key, "owner", ["read", "write"]);
const database = await openDatabase();
closers.push(() => database.close());
const stored = join(folder, "stored");
mkdirSync(stored);
const served = async (name: string, services: object) =>
  (await import(join(root, "examples", name, "gen/server.ts"))).createServer({ services, log });
const examples = {
  adder: await served("adder", { calc }),
  cellar: createCellar(key, log),
  chat: await served("chat", { rooms: createRoomsService() }),
  files: await served("files", { store: createStoreService(stored) }),
  library: await served("library", { books: createBooks() }),
  todo: createTodo(database, key, log),
};
const urls: Record<string, string> = {};
for (const [name, server] of Object.entries(examples)) {
  urls[name] = await listen(server);
  await writeSdk(name, (await import(join(root, "examples", name, "design.ts"))).default, urls[name]);
}

const lab = await build(labDesign);
const labApi = await writeSdk("lab", labDesign);
const when = new Date("2030-01-02T03:04:05Z");
const gone = () => new lab.exports.GoneError(undefined, { meta: { goneAt: when } });
const stubs = Object.fromEntries(
  labApi.services.map(({ name, methods }) => [name, Object.fromEntries(methods.map((each) => [each.name, () => {}]))]),
);
const labUrl = await listen(
  lab.createServer({
    log,
    codecs: [{ mediaTypes: ["application/x-csv"], encode: String, decode: String }],
    idempotency: { store: memoryStore(), scope: () => "" },
    auth: Object.fromEntries(labApi.schemes.map(({ name }) => [name, () => ({})])),
    services: {
      ...stubs,
      lab: {
        ...stubs.lab,
        list: ({ after }) => ({ items: [after], next: after < 2 ? after + 1 : undefined }),
        import: (payload) => payload,
        fail({ how }) {
          if (how === "drawn") throw new lab.exports.DrawnError(Uint8Array.of(0, 0xff));
          throw how === "gone" ? gone() : new lab.exports.BusyError({ waitFor: 3 });
        },
        view: () => ({ view: "tiny", value: { kind: "cat", lives: 9 } }),
        save: () => ({ outcome: "made", at: when, crumb: "a b;é", text: "é" }),
        async *ticks({ fails }) {
          yield { n: 1 };
          if (fails) throw gone();
        },
        async *lines() {
          yield { n: 1 };
          throw gone();
        },
        async sum(numbers) {
          let total = 0;
          for await (const number of numbers) total += number;
          if (total < 0) throw gone();
          return total;
        },
      },
    },
  }),
);

// Python's own words join the random names. "a.b" goes, since it meets "a b" in snake_case.
const pythonWords = ["from", "None", "self", "list", "str", "datetime", "json", "model_config", "types", 'say "\\n"'];
fieldNames.splice(fieldNames.indexOf("a.b"), 1, ...pythonWords);
const { seed } = runs(1);
const randoms = [];
for (const [index, plan] of fc.sample(designs({ methods: 24, rarePlacements: true }), runs(3)).entries()) {
  for (const part of plan.methods.flatMap(({ payload }) => reachedParts(payload.type, plan)))
    for (const field of part.kind === "object" ? part.fields : []) field.description &&= awkward;
  const design = designValue(plan);
  const gen = await build(design);
  const echo = Object.fromEntries(plan.methods.map(({ name }) => [name, (payload: unknown) => payload]));
  const url = await listen(gen.createServer({ services: { [plan.service]: echo }, log }));
  const name = `random${index}`;
  randoms.push({ name, plan, url, api: await writeSdk(name, design), client: gen.createClient({ url })[plan.service] });
}
await writeSdk("varieties", designValue(fc.sample(designs({ methods: 18, varieties: true }), runs(1))[0]!));
const packages = readdirSync(join(folder, "sdks")).map((name) => `acme_${name}`);

vi.stubEnv("PYTHONPATH", site).stubEnv("PYTHONPYCACHEPREFIX", join(root, ".tmp/pycache")).stubEnv("no_proxy", "*");
vi.stubEnv("LAB_URL", labUrl).stubEnv("CELLAR_JWT", jwt).stubEnv("AWKWARD", JSON.stringify(awkward));

test("every SDK builds a wheel that installs, and whose dependencies Python 3.10 has", async () => {
  const script = `import pathlib, hatchling.builders.wheel as wheel
for sdk in pathlib.Path("sdks").iterdir(): list(wheel.WheelBuilder(str(sdk.resolve())).build(directory=str(pathlib.Path("wheels").resolve()), versions=["standard"]))`;
  await run(folder, tool("python"), "-c", script);
  const wheels = readdirSync(join(folder, "wheels")).map((name) => `wheels/${name}`);
  const pip = [tool("python310"), "-m", "pip", "install", "--isolated", "--no-index", "--disable-pip-version-check"];
  await run(folder, ...pip, "--dry-run", `${wheels.find((name) => name.includes("chat"))}[websockets]`);
  await run(folder, ...pip, "--no-deps", "--no-compile", "--target", site, ...wheels);
  expect(readdirSync(join(site, "acme_cellar"))).toEqual(expect.arrayContaining(["py.typed", "openapi.json"]));
});

test("they pass ruff, and mypy --strict with the code that uses them", { timeout: 600_000 }, async () => {
  await run(folder, tool("python", "ruff"), "check", "--no-cache", "--no-respect-gitignore", "sdks");
  for (const name of ["test_examples.py", "test_lab.py"]) cpSync(join(here, name), join(site, name));
  const readmes = Object.keys(examples).map((name) => {
    const blocks = codeBlocks(readFileSync(join(folder, "sdks", name, "README.md"), "utf8"));
    const [sync, async] = blocks.filter(({ language }) => language === "python").map(({ code }) => code);
    put(site, { [`readme_${name}.py`]: sync!, [`readme_async_${name}.py`]: async! });
    return [`readme_${name}.py`, `readme_async_${name}.py`];
  });
  const options = ["--strict", "--python-version", "3.10", "--cache-dir", join(root, ".tmp/mypy")];
  const sources = [...packages, ...readmes.flat(), "test_examples.py", "test_lab.py"];
  // mypy reports nothing of what it takes for an installed package.
  await run(site, "env", "-u", "PYTHONPATH", tool("python", "mypy"), ...options, ...sources);
});

/** A call for replay.py. */
function pythonCall(name: string, api, call: string[], payload: unknown, client: object, options = {}) {
  const method = api.services.find(({ name }) => name === call[0]).methods.find(({ name }) => name === call[1]);
  let type = method.payload;
  while (type?.kind === "ref") type = api.types.get(type.name).type;
  const fields = type?.kind === "object" ? type.fields.map(({ name }) => name) : undefined;
  const entries = fields ? Object.entries(payload as object) : [];
  const others = entries.filter(([key]) => !fields.includes(key));
  return {
    package: `acme_${name}`,
    service: pythonName(call[0]!, "service"),
    method: pythonName(call[1]!, "method"),
    client,
    args: type && !fields ? [payload] : [],
    keywords: {
      ...spelled(Object.fromEntries(entries.filter(([key]) => fields.includes(key)))),
      ...(others[0] && { extra_body: Object.fromEntries(others) }),
      request_options: spelled(options),
    },
    echoes: name !== "lab",
  };
}

const spelled = (values = {}) =>
  Object.fromEntries(Object.entries(values).map(([name, value]) => [pythonName(name, "field"), value]));

function revive(value) {
  if (Array.isArray(value)) return value.map(revive);
  if (!isPlain(value)) return value;
  const { $date, $bigint, $bytes, $file, $login } = value as never;
  if ($date) return new Date($date);
  if ($bigint) return BigInt($bigint);
  if ($bytes) return new Uint8Array(Buffer.from($bytes, "base64"));
  if ($file) return new File([$file[1]], $file[0], { type: $file[2] });
  if ($login) return { username: $login[0], password: $login[1] };
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, revive(item)]));
}

/** Python has one type of integer, so a small bigint is a number there. */
const tagged = (value: unknown) =>
  mapLeaves(value, (leaf) => {
    if (leaf instanceof Date) return { $date: leaf.toISOString() };
    if (leaf instanceof Uint8Array) return { $bytes: Buffer.from(leaf).toString("base64") };
    if (typeof leaf !== "bigint") return leaf;
    return leaf >= -(2n ** 53n) && leaf <= 2n ** 53n ? Number(leaf) : { $bigint: String(leaf) };
  });

async function recorder() {
  const requests: object[] = [];
  const platforms =
    /^(host|connection|user-agent|accept-(encoding|language)|sec-fetch-mode|cache-control|pragma|content-length)$/;
  const server = createHttpServer(async (request, response) => {
    const headers = Object.fromEntries(Object.entries(request.headers).filter(([name]) => !platforms.test(name)));
    const bytes = await buffer(request);
    let body: unknown = bytes.toString("latin1");
    if (request.headers["content-type"]?.startsWith("multipart/")) {
      const form = await new Response(bytes, {
        headers: { "content-type": request.headers["content-type"] },
      }).formData();
      const part = async ([name, value]) =>
        value instanceof File ? [name, value.name, value.type, await value.text()] : [name, value];
      body = await Promise.all([...form].map(part));
      headers["content-type"] = "multipart";
    }
    requests.push({ verb: request.method, url: request.url, headers, body });
    response.writeHead(204).end();
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  closers.push(() => server.close());
  return { requests, url: `http://127.0.0.1:${server.address().port}/base/` };
}

describe.each([
  { version: "3.10", environment: "python310", asyncTurn: "0" },
  { version: "3.14", environment: "python", asyncTurn: "1" },
])("on Python $version", ({ environment, asyncTurn }) => {
  const python = (...args: string[]) => run(site, tool(environment), ...args);

  async function replay(calls: object[]) {
    writeFileSync(join(folder, "calls.json"), JSON.stringify(calls));
    return JSON.parse(await python(join(here, "replay.py"), join(folder, "calls.json"), asyncTurn));
  }

  test("the SDKs call live servers, and those that misbehave", async () => {
    const secret = generateSecret();
    const signed = (type: string, at: Date) => {
      const body = JSON.stringify({ type, timestamp: when, data: { kind: "dog", bornAt: when } });
      const signature = new Webhook(secret).sign("msg_1", at, body);
      const timestamp = String(Math.floor(at.getTime() / 1000));
      return {
        body,
        headers: { "Webhook-Id": "msg_1", "Webhook-Timestamp": timestamp, "Webhook-Signature": signature },
      };
    };
    const events = [signed("dog.born", new Date()), signed("dog.fed", new Date()), signed("dog.born", new Date(1e12))];
    vi.stubEnv("SECRET", secret).stubEnv("WEBHOOKS", JSON.stringify(events));
    await python("-m", "unittest", "test_examples", "test_lab");
  });

  test("the READMEs' examples run, and every type imports", async () => {
    const user = { email: `${environment}@example.com`, password: "a long password" };
    const signUp = await fetch(`${urls.todo}/accounts`, {
      method: "POST",
      body: JSON.stringify(user),
      headers: { "content-type": "application/json" },
    });
    const tokens = { cellar: jwt, todo: (await signUp.json()).token };
    const programs = Object.keys(examples).flatMap((name) =>
      ["", "async_"].map((mode) =>
        readFileSync(join(site, `readme_${mode}${name}.py`), "utf8").replace("TOKEN", tokens[name]),
      ),
    );
    const imports = packages.map((name) => `from ${name}.types import *\nfrom ${name}.resources import *`);
    const script = "import sys\nfor program in sys.argv[1:]: exec(program, {})\nprint('ran')";
    expect(await python("-c", script, ...programs, ...imports)).toMatch(/ran\n$/);
  });

  test("it sends the same requests as the TypeScript client", async () => {
    const cases = JSON.parse(readFileSync(join(here, "wire-cases.json"), "utf8"));
    const [ours, theirs] = [await recorder(), await recorder()];
    const refusals = [];
    for (const { call, payload, options, credentials, params } of cases) {
      const [service, method] = call.split(".");
      const client = lab.createClient({ url: ours.url, credentials: revive(credentials), params });
      const returned = client[service][method](...(payload === undefined ? [] : [revive(payload)]), options);
      const error = await (returned.then ? returned : returned[Symbol.asyncIterator]().next()).catch((error) => error);
      refusals.push(error?.kind === "request");
    }
    const outcomes = await replay(
      cases.map(({ call, payload, options, credentials, params }) =>
        pythonCall(
          "lab",
          labApi,
          call.split("."),
          payload,
          { base_url: theirs.url, ...credentials, params: spelled(params) },
          options,
        ),
      ),
    );
    expect(refusals).toEqual(cases.map(({ refused = false }) => refused));
    expect(
      outcomes.map(({ error }) => error === "APIRequestError"),
      JSON.stringify(outcomes),
    ).toEqual(refusals);
    expect(theirs.requests).toEqual(ours.requests);
    expect(ours.requests).toHaveLength(refusals.filter((refused) => !refused).length);
  });

  test("random values survive a round trip through an echoing server", async () => {
    const [calls, expected] = [[], []];
    for (const { name, plan, url, api, client } of randoms) {
      for (const method of plan.methods) {
        for (const value of fc.sample(goodValues(method.payload, plan), {
          seed: seed + Number(asyncTurn),
          numRuns: 4,
        })) {
          // Python has no year 0, and a value that TypeScript cannot echo is no case.
          if (value === undefined || JSON.stringify(tagged(value)).includes('"$date":"0000')) continue;
          const result = await client[method.name](value).catch(() => undefined);
          if (result === undefined) continue;
          const again = await client[method.name](result).catch(() => undefined);
          if (again === undefined) continue;
          calls.push(pythonCall(name, api, [plan.service, method.name], tagged(value), { base_url: url }));
          expected.push(JSON.parse(JSON.stringify({ result: tagged(result), again: tagged(again) })));
        }
      }
    }
    expect(calls.length).toBeGreaterThan(200);
    const outcomes = JSON.parse(JSON.stringify(await replay(calls)));
    for (const [index, call] of calls.entries())
      expect.soft(outcomes[index], JSON.stringify(call)).toEqual(expected[index]);
  });
});

test("the page on Python SDKs leads to a package that works", async () => {
  const blocks = codeBlocks(page("docs/python-sdk.md"));
  const file = (title: string) => blocks.find((block) => block.title === title)!.code;
  const cellar = project({ "goats.config.ts": file("goats.config.ts"), "try.py": file("try.py") });
  cpSync(join(root, "examples/cellar/design.ts"), join(cellar, "design.ts"));
  expect((await goats(cellar, "gen")).code).toBe(0);
  vi.stubEnv("PYTHONPATH", join(cellar, "sdk/python/src")).stubEnv("CELLAR_URL", urls.cellar!);
  expect(await run(cellar, tool("python310"), "try.py")).toMatch(/^Old Orchard \d{4}\n[^]*404\n$/);
});
