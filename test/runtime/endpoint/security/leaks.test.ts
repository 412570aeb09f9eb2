// A real HTTP client's errors hold its whole request. Each logger prints other parts of them.
import { Console } from "node:console";
import { once } from "node:events";
import { Agent, createServer } from "node:http";
import { Writable } from "node:stream";
import { inspect } from "node:util";
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from "@opentelemetry/sdk-trace-node";
import axios from "axios";
import { ServiceError } from "goats";
import { api, apiKey, method, service } from "goats/dsl";
import { httpRequest, requestLog } from "goats/http";
import { bufferLogs, consoleAdapter, createLogger, pinoAdapter, recordingLogger, winstonAdapter } from "goats/log";
import { telemetry } from "goats/otel";
import { pino } from "pino";
import { afterAll, describe, expect, test, vi } from "vitest";
import winston from "winston";
import * as z from "zod";
import { build } from "../../../support/build.js";
import { gate } from "../../../support/lab.js";
import { vault, vaultServer } from "./vault.js";

const spans = new InMemorySpanExporter();
new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(spans)] }).register();

const secret = "hunter2/+=x";
const credentials = { jwt: secret, key: secret, session: secret, login: { username: "someone", password: secret } };
const leak = new RegExp(`hunter2|own-secret|${btoa(`someone:${secret}`).slice(0, 20)}`);
const dump = (value) => inspect(value, { depth: 12, showHidden: true, maxArrayLength: null, maxStringLength: null });

const held = gate();
const provider = createServer((req, res) => {
  if (req.url === "/slow") held.open();
  else res.writeHead(502, { "content-type": "application/json" }).end(JSON.stringify({ asked: req.url }));
});
await once(provider.listen(0, "127.0.0.1"), "listening");
const idp = axios.create({
  baseURL: `http://127.0.0.1:${provider.address().port}`,
  httpAgent: new Agent(),
  proxy: false,
});
afterAll(() => (provider.closeAllConnections(), provider.close()));

function introspect(credential) {
  const token = credential.password ?? credential;
  return idp.post("/introspect", new URLSearchParams({ token }), {
    params: { token },
    headers: { "x-forwarded-token": token, "x-api-key": "own-secret" },
    auth: credential.password && credential,
  });
}

const loggers = {
  default: (output) => createLogger({ output }),
  pino: (output) => pinoAdapter(pino(output)),
  winston: (stream) => winstonAdapter(winston.createLogger({ transports: new winston.transports.Stream({ stream }) })),
  console: (stdout) => consoleAdapter(new Console({ stdout, inspectOptions: { depth: 12 } })),
};

const everyScheme = (authenticate) => Object.fromEntries(Object.keys(credentials).map((name) => [name, authenticate]));
const passedOn = everyScheme((given) => ({ principal: given, scopes: [] }));
const users = {
  "an authenticator throws it": { auth: everyScheme(introspect) },
  "an authenticator logs it": {
    auth: everyScheme((given, ctx) =>
      introspect(given).catch((error) =>
        ctx.log.child({ given }).warn(`refused ${given}`, { response: error.response }),
      ),
    ),
  },
  "a method throws it": { auth: passedOn, act: (ctx) => introspect(Object.values(ctx.auth)[0]) },
  "a method logs it": {
    auth: passedOn,
    act: (ctx) => introspect(Object.values(ctx.auth)[0]).catch((error) => ctx.log.warn("failed", error) ?? null),
  },
  "it is the cause of a method's own error": {
    auth: passedOn,
    act: (ctx) =>
      introspect(Object.values(ctx.auth)[0]).catch((cause) => {
        throw new ServiceError("provider_down", "try again", { temporary: true, cause });
      }),
  },
};

describe.each(Object.keys(loggers))("an axios error shows no credential in the %s logger", (logger) => {
  test.each(Object.keys(users))("when %s", async (user) => {
    for (const name of ["token", "login", "cookie", "keyed"]) {
      const lines = [];
      const errors = [];
      const log = loggers[logger](new Writable({ write: (chunk, _, done) => done(void lines.push(String(chunk))) }));
      const { server } = vaultServer({ ...users[user], log, onError: (error) => errors.push(error) });
      server.use(telemetry(), bufferLogs());
      spans.reset();
      await vault
        .createClient({ fetch: server.fetch, credentials, retries: 0 })
        .vault[name]()
        .catch(() => undefined);
      // Of a cause, pino prints only the message and the stack.
      const shown = logger === "pino" && user.includes("cause") ? "status code 502" : "/introspect?token=***";
      await vi.waitFor(() => expect(lines.join("")).toContain(shown), { interval: 1 });
      expect(lines.join("") + dump([errors, spans.getFinishedSpans().map(({ events }) => events)])).not.toMatch(leak);
    }
  });

  test("of another caller, whose request shares the agent", async () => {
    idp.get("/slow", { headers: { authorization: `Bearer ${secret}` } }).catch(() => undefined);
    await held.opened;
    const lines = [];
    const log = loggers[logger](new Writable({ write: (chunk, _, done) => done(void lines.push(String(chunk))) }));
    await vaultServer({ log, act: () => idp.get("/public") }).server.fetch("/open");
    await vi.waitFor(() => expect(lines.join("")).toContain("/public"), { interval: 1 });
    expect(lines.join("")).not.toMatch(leak);
  });
});

test("a token that an error repeats is in neither its body nor the log, and its name stays", async () => {
  const act = (ctx) => {
    const sent = httpRequest(ctx).header("authorization");
    throw new ServiceError("stale", `${sent} is stale`, { status: 503, meta: { sent: [sent] } });
  };
  const { server, log } = vaultServer({ act });
  const response = await server.fetch("/token", { method: "POST", headers: { authorization: `Bearer ${secret}` } });
  expect(await response.json()).toMatchObject({
    name: "stale",
    message: "Bearer *** is stale",
    meta: { sent: ["Bearer ***"] },
  });
  expect(dump(log.entries)).not.toMatch(leak);
});

test("a middleware that is its own guard leaks no Authorization header", async () => {
  const { server, log } = vaultServer();
  server.use(() => (request) => introspect(request.header("authorization").slice("Token ".length)));
  await server.fetch("/open", { headers: { authorization: `Token ${secret}` } });
  expect(dump(log.entries)).toContain("/introspect?token=***");
  expect(dump(log.entries)).not.toMatch(leak);
});

test("the access line has no password from Referer", async () => {
  const { server, log } = vaultServer();
  await server.use(requestLog()).fetch("/open", { headers: { referer: "https://me:hunter2@x@example.com/a@b?c=@" } });
  expect(log.entries[0].fields.referer).toBe("https://***@example.com/a@b");
});

test("a caller cannot blank a word of an audit line or of the access line by sending it as a credential", async () => {
  const word = "order-12345";
  const { server, log } = vaultServer({
    auth: { session: () => undefined },
    act: (ctx) => ctx.log.info("audit", { word }) ?? 1,
  });
  server.use(requestLog());
  const headers = { authorization: "Bearer a-good-token", cookie: `session=${word}`, "user-agent": "a-good-token" };
  await server.fetch("/either", { method: "POST", headers });
  await server.fetch("/login", { method: "POST", headers: { authorization: `Basic ${btoa(`me:${word}`)}` } });
  expect(log.entries.map(({ fields }) => fields)).toMatchObject([
    { word },
    { userAgent: "a-good-token" },
    { word },
    { status: 200 },
  ]);
});

test("a stream that fails after its first message shows no credential", async () => {
  const watch = method({ streamingResult: z.int(), security: [apiKey("key", { query: "key" })], http: "GET /watch" });
  const gen = await build(api("feed", { services: [service("feed", { methods: { watch } })] }));
  const log = recordingLogger();
  const feed = {
    async *watch(ctx) {
      yield 1;
      await introspect(httpRequest(ctx).query.get("key"));
    },
  };
  const server = gen.createServer({ services: { feed }, auth: { key: () => ({}) }, log });
  const events = await (await server.fetch(`/watch?key=${encodeURIComponent(secret)}`)).text();
  expect(dump(log.entries)).toContain("/introspect?token=***");
  expect(events + dump(log.entries)).not.toMatch(leak);
});
