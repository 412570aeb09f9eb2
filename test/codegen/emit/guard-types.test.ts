// What the generated types of interceptors and authenticators accept, and what they refuse.
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { allOf, api, apiKey, basic, bearer, interceptor, method, service, views } from "goats/dsl";
import { expect, test } from "vitest";
import * as z from "zod";
import { generateInto } from "../../support/build.js";
import { compile, usersCompiler } from "../../support/compile.js";

const jwt = bearer("jwt", { scopes: { read: "Read" }, principal: { tenantId: z.string(), userId: z.string() } });
const key = apiKey("key", { header: "X-Key", principal: { tenantId: z.string() } });
const login = basic("login");

const plain = interceptor("plain");
const trace = interceptor("trace", { readPayload: { id: z.string() }, writePayload: { traceId: z.string() } });
const timing = interceptor("timing", { readResult: { id: z.string() }, writeResult: { tookMs: z.int() } });
const hint = interceptor("hint", {
  writePayload: { limit: z.int().optional() },
  writeResult: { hint: z.string().optional() },
});
const stamp = interceptor("stamp", {
  readStreamingPayload: { text: z.string() },
  readStreamingResult: { text: z.string() },
  writeStreamingResult: { at: z.date() },
});

const sign = interceptor("sign", { writeStreamingPayload: { secret: z.string() } });

const payload = { id: z.string(), traceId: z.string(), limit: z.int().default(1), secret: z.string() };
const Item = z.object({ id: z.string(), tookMs: z.int(), hint: z.string().optional(), secret: z.string() });
const methods = {
  get: method({
    payload,
    result: Item,
    security: [jwt],
    interceptors: [trace, timing, hint],
    clientInterceptors: [trace],
    http: "GET /get",
  }),
  show: method({ result: views({ default: Item }), security: [jwt, key], interceptors: [timing], http: "GET /show" }),
  both: method({ security: [allOf(key, login)], http: "GET /both" }),
  maybe: method({ security: [login, "none"], http: "GET /maybe" }),
  open: method({ http: "GET /open" }),
  chat: method({
    streamingPayload: { text: z.string(), secret: z.string() },
    streamingResult: { text: z.string(), at: z.date() },
    interceptors: [stamp, sign],
    http: "GET /chat",
  }),
};

const head = `
import { createClient } from "./gen/client.js";
import type { Authenticators, ClientInterceptors, ServerInterceptors, ShopService } from "./gen/index.js";
import { createServer } from "./gen/server.js";
declare const shop: ShopService, auth: Authenticators, interceptors: ServerInterceptors, sending: ClientInterceptors;
declare function takes<T>(value: T): void;
const client = createClient({ interceptors: sending });`;
const of = (type) => (name, code) => `takes<${type}["${name}"]>(${code});`;
const [server, authenticator, shop] = ["ServerInterceptors", "Authenticators", "ShopService"].map(of);

const accepted = {
  "the whole server": "createServer({ services: { shop }, auth, interceptors });",
  "passing a call on": server("plain", "(_, next) => next()"),
  "a declared read and write": server(
    "trace",
    "(call, next) => next({ traceId: call.payload.id + call.auth.jwt.userId })",
  ),
  "a written result": server(
    "timing",
    "async (_, next) => { const result = await next(); return { ...result, tookMs: result.id.length }; }",
  ),
  "leaving optional writes out": server("hint", "(_, next) => next()"),
  "answering without next": server("timing", "(call) => call.respond({})"),
  "mapped messages": server(
    "stamp",
    "(call, next) => { call.mapStreamingPayload((message) => (takes<string>(message.text), message)); call.mapStreamingResult(async (message) => ({ ...message, at: new Date() })); return next(); }",
  ),
  "writing to a message of which nothing is read": server(
    "sign",
    '(call, next) => (call.mapStreamingPayload((message) => ({ ...message, secret: "" })), next())',
  ),
  "a service that leaves a written field out": shop("get", "({ id, secret }) => ({ id, secret })"),
  "a caller who leaves a written field out": 'client.shop.get({ id: "", secret: "" });',
  "what alternatives share": shop(
    "show",
    '(ctx) => ({ view: "default", value: { id: (ctx.auth.jwt ?? ctx.auth.key).tenantId, secret: "" } })',
  ),
  "each scheme of allOf": shop("both", "(ctx) => takes<[string, object]>([ctx.auth.key.tenantId, ctx.auth.login])"),
  "asking whether the caller signed in": shop(
    "maybe",
    "(ctx) => { if (ctx.auth.login) takes<string>(ctx.auth.login.toString()); }",
  ),
  "a login": authenticator("login", "({ username, password }) => username === password && {}"),
};

const refused = {
  "reading an undeclared payload field": [
    server("trace", "(call, next) => next({ traceId: call.payload.secret })"),
    /'secret' does not exist/,
  ],
  "reading a payload with nothing declared": [
    server("plain", "(call, next) => (takes(call.payload.id), next())"),
    /is of type 'unknown'/,
  ],
  "reading an undeclared result field": [
    server(
      "timing",
      "async (_, next) => { const result = await next(); return { ...result, tookMs: result.secret.length }; }",
    ),
    /'secret' does not exist/,
  ],
  "reading an undeclared field of a message": [
    server(
      "stamp",
      "(call, next) => (call.mapStreamingPayload((message) => (takes(message.secret), message)), next())",
    ),
    /'secret' does not exist/,
  ],
  "forgetting a payload write": [server("trace", "(_, next) => next()"), /Expected 1 arguments/],
  "forgetting a payload write on the client": [
    'takes<ClientInterceptors["trace"]>((_, next) => next({}));',
    /'traceId' is missing/,
  ],
  "forgetting a result write": [server("timing", "(_, next) => next()"), /tookMs/],
  "forgetting a message's write": [
    server("stamp", "(call, next) => (call.mapStreamingResult((message) => message), next())"),
    /at: Date/,
  ],
  "writing an undeclared field": [
    server("trace", '(_, next) => next({ traceId: "", secret: "" })'),
    /'secret' does not exist/,
  ],
  "writing another type": [
    server("timing", 'async (_, next) => ({ ...(await next()), tookMs: "1" })'),
    /'string' is not assignable to type 'number'/,
  ],
  "dropping the result": [server("timing", 'async () => ({ id: "", tookMs: 1 })'), /not assignable to type 'R/],
  "a principal where a method is public": [
    server("plain", "(call, next) => (takes(call.auth.jwt), next())"),
    /possibly 'undefined'/,
  ],
  "leaving out an interceptor": [
    'createServer({ services: { shop }, auth, interceptors: interceptors as Omit<ServerInterceptors, "hint"> });',
    /'hint' is missing/,
  ],
  "leaving out the client's interceptors": ["createClient({});", /'interceptors' is missing/],
  "leaving out an authenticator": [
    "createServer({ services: { shop }, auth: { jwt: auth.jwt, login: auth.login }, interceptors });",
    /'key' is missing/,
  ],
  "leaving out all authenticators": ["createServer({ services: { shop }, interceptors });", /'auth' is missing/],
  "a grant without its principal": [authenticator("jwt", '() => ({ scopes: ["read"] })'), /not assignable/],
  "true for a grant": [authenticator("login", "() => true"), /not assignable/],
  "an alternative that may not have passed": [
    shop("show", '(ctx) => ({ view: "default", value: { id: ctx.auth.jwt.userId, secret: "" } })'),
    /possibly 'undefined'/,
  ],
  "a principal in a public method": [shop("open", "(ctx) => takes(ctx.auth)"), /'auth' does not exist/],
};

const design = api("shop", { interceptors: [plain], services: [service("shop", { methods })] });
const { project } = await generateInto(design);
const lines = [...head.split("\n"), ...Object.values(accepted), ...Object.values(refused).map(([code]) => code)];
await writeFile(join(project, "use.ts"), lines.join("\n"));
const errors = await compile(project, { compiler: usersCompiler });
const errorsOf = (code) => errors.filter((error) => error.includes(`use.ts(${lines.indexOf(code) + 1},`));

test("nothing else is wrong", () => {
  const expected = Object.values(refused).flatMap(([code]) => errorsOf(code));
  expect(errors.filter((error) => !expected.includes(error))).toEqual([]);
});

test.each(Object.entries(accepted))("%s compiles", (_, code) => expect(errorsOf(code)).toEqual([]));

test.each(Object.entries(refused))("%s is a compile error", (_, [code, reason]) => {
  expect(errorsOf(code)).toEqual([expect.stringMatching(reason)]);
});
