// Every kind of scheme, under every kind of requirement, with every kind of credential.
import { allOf, api, apiKey, basic, bearer, interceptor, method, oauth2, service } from "goats/dsl";
import { noopLogger } from "goats/log";
import { serve } from "goats/node";
import { afterAll, describe, expect, test } from "vitest";
import * as z from "zod";
import { build } from "../../../support/build.js";

const common = { scopes: { read: "Read", write: "Write" }, principal: { user: z.string() } };
const flows = { clientCredentials: { tokenUrl: "https://example.com/token" } };
const login = (secret) => `Basic ${btoa(`someone:${secret}`)}`;
const inHeader = (name, value) => ({ headers: { [name]: value } });
const inQuery = (...values) => ({ query: values.map((value) => `k=${value}`).join("&") });

/** Each scheme, how its secret travels, and something in that place that is no credential. */
const schemes = [
  [
    basic("basic", common),
    (secret) => inHeader("authorization", login(secret)),
    inHeader("authorization", "Basic good!"),
  ],
  [
    basic("basicHeader", { ...common, header: "X-Login" }),
    (secret) => inHeader("x-login", login(secret)),
    inHeader("x-login", btoa("good")),
  ],
  [
    apiKey("keyHeader", { ...common, header: "X-Key" }),
    (secret) => inHeader("x-key", secret),
    inHeader("x-key", "Bearer good"),
  ],
  [apiKey("keyQuery", { ...common, query: "k" }), inQuery, inQuery("good", "good")],
  [
    apiKey("keyCookie", { ...common, cookie: "k" }),
    (secret) => inHeader("cookie", `a=1; k=${secret}`),
    inHeader("cookie", "k=good%"),
  ],
  [
    bearer("bearer", common),
    (secret) => inHeader("authorization", `Bearer ${secret}`),
    inHeader("authorization", "Bearer"),
  ],
  [bearer("bearerQuery", { ...common, query: "k" }), inQuery, inQuery("bad", "good")],
  [
    bearer("bearerCookie", { ...common, cookie: "k" }),
    (secret) => inHeader("cookie", `k=${secret}`),
    inHeader("cookie", "k=Bearer%20"),
  ],
  [
    oauth2("oauth", { ...common, flows }),
    (secret) => inHeader("authorization", `bEARER ${secret}`),
    inHeader("authorization", "Token good"),
  ],
].map(([scheme, place, malformed]) => ({ name: scheme.name, scheme, place, malformed }));

const second = apiKey("second", { ...common, header: "X-Second" });
const requirements = {
  alone: (first) => [first],
  optional: (first) => [first, "none"],
  either: (first) => [first, second.scopes("write")],
  both: (first) => [allOf(first, second.scopes("write"))],
  optionalBoth: (first) => [allOf(first, second.scopes("write")), "none"],
};

const credentials = ["missing", "malformed", "refused", "short", "good"];
const always = (row) => ({ missing: row, refused: row, short: row, good: row });
/** By requirement and the second scheme's credential: the status for each of `credentials`. */
const statuses = {
  alone: always([401, 401, 401, 403, 200]),
  optional: always([200, 401, 401, 403, 200]),
  either: {
    missing: [401, 401, 401, 403, 200],
    refused: [401, 401, 401, 403, 200],
    short: [403, 403, 403, 403, 200],
    good: [200, 200, 200, 200, 200],
  },
  both: {
    missing: [401, 401, 401, 401, 401],
    refused: [401, 401, 401, 401, 401],
    short: [401, 401, 401, 403, 403],
    good: [401, 401, 401, 403, 200],
  },
  optionalBoth: {
    missing: [200, 401, 401, 401, 401],
    refused: [401, 401, 401, 401, 401],
    short: [401, 401, 401, 403, 403],
    good: [401, 401, 401, 403, 200],
  },
};

const mapValues = (object, map) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, map(value, key)]));
const forEachScheme = (value) => Object.fromEntries(schemes.map(({ name }) => [name, value]));

const services = schemes.map(({ name, scheme }) =>
  service(name, {
    methods: mapValues(requirements, (requirement, kind) =>
      method({
        payload: z.strictObject({ count: z.int() }),
        result: z.unknown(),
        security: requirement(scheme.scopes("read", "write")),
        http: `POST /${name}/${kind}`,
      }),
    ),
  }),
);
const gen = await build(api("matrix", { interceptors: [interceptor("watch")], services }));

const json = { "content-type": "application/json" };
let ran = [];
function authenticate(credential) {
  const scopes = { good: ["write", "read"], short: ["read"] }[credential.password ?? credential];
  return scopes && { principal: { user: "someone" }, scopes };
}
const server = gen.createServer({
  services: forEachScheme(mapValues(requirements, () => (_, ctx) => (ran.push("method"), ctx.auth))),
  auth: { ...forEachScheme(authenticate), second: async (key) => authenticate(key) },
  interceptors: { watch: (call, next) => (ran.push(call.auth), next()) },
  log: noopLogger(),
});
server.useEndpoint((next) => (input, ctx) => (ran.push("middleware"), next(input, ctx)));
const running = await serve(server, { port: 0 });
afterAll(() => running.close());

function principals(name, kind, credential, other) {
  const caller = { user: "someone" };
  if (credential === "good") return /both/i.test(kind) ? { [name]: caller, second: caller } : { [name]: caller };
  return kind === "either" && other === "good" ? { second: caller } : {};
}

describe.each(schemes)("$name", ({ name, scheme, place, malformed }) => {
  const sentAs = (credential) =>
    credential === "missing" ? {} : credential === "malformed" ? malformed : place(credential);
  const challenge = { basic: "Basic", apiKey: "ApiKey", bearer: "Bearer", oauth2: "Bearer" }[scheme.kind];

  test.each(Object.keys(requirements))("%s", async (kind) => {
    for (const [other, row] of Object.entries(statuses[kind])) {
      for (const [index, credential] of credentials.entries()) {
        const { headers, query = "" } = sentAs(credential);
        ran = [];
        const response = await server.fetch(`/${name}/${kind}?${query}`, {
          method: "POST",
          headers: { ...headers, ...json, ...(other !== "missing" && { "x-second": other }) },
          body: '{"count":1}',
        });
        const [status, body, label] = [row[index], await response.json(), `${credential}, and the second ${other}`];
        const auth = principals(name, kind, credential, other);
        expect(response.status, label).toBe(status);
        expect(ran, label).toEqual(status === 200 ? ["middleware", auth, "method"] : []);
        if (status === 200) expect(body, label).toEqual(auth);
        else expect(body.name, label).toBe(status === 401 ? "unauthorized" : "forbidden");
        if (status === 401) expect(response.headers.get("www-authenticate")).toContain(`${challenge} realm="${name}"`);
      }
    }
  });

  test("over a socket, a bad body is judged only after the credential, and before any interceptor", async () => {
    const answers = [];
    ran = [];
    for (const credential of credentials) {
      const { headers, query = "" } = sentAs(credential);
      const response = await fetch(`${running.url}/${name}/alone?${query}`, {
        method: "POST",
        headers: { ...headers, ...json },
        body: "{",
      });
      answers.push((await response.json()).name);
    }
    expect(answers).toEqual(["unauthorized", "unauthorized", "unauthorized", "forbidden", "decode_payload"]);
    expect(ran).toEqual([]);
  });

  test("the generated client puts its credential where the server looks", async () => {
    const credential = scheme.kind === "basic" ? { username: "someone", password: "good" } : "good";
    const client = gen.createClient({ url: running.url, credentials: { [name]: credential, second: "good" } });
    expect(await client[name].both({ count: 1 })).toEqual(principals(name, "both", "good"));
  });

  test("OpenAPI has the scheme, each requirement, and both refusals", () => {
    const operation = (kind) => gen.openapi.paths[`/${name}/${kind}`].post;
    const [first, other] = [{ [name]: ["read", "write"] }, { second: ["write"] }];
    expect(gen.openapi.components.securitySchemes).toHaveProperty(name);
    expect(mapValues(requirements, (_, kind) => operation(kind).security)).toEqual({
      alone: [first],
      optional: [first, {}],
      either: [first, other],
      both: [{ ...first, ...other }],
      optionalBoth: [{ ...first, ...other }, {}],
    });
    expect(Object.keys(operation("optional").responses)).toEqual(expect.arrayContaining(["401", "403"]));
  });
});
