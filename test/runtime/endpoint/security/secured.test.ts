import { contextKey, ServiceError } from "goats";
import { httpRequest } from "goats/http";
import { describe, expect, test } from "vitest";
import { gate } from "../../../support/lab.js";
import { vault, vaultServer } from "./vault.js";

const signedIn = { headers: { authorization: "Bearer t" } };
const base64 = (text) => Buffer.from(text).toString("base64");
const throwing = (error) => () => Promise.reject(error);

describe("failing closed", () => {
  test("missing authenticators stop createServer, which names them all", () => {
    const auth = { key: undefined, session: "yes" };
    expect(() => vaultServer({ auth })).toThrow(/auth\.key.*auth\.session/);
  });

  test.each([[undefined], [null], [false], [0], [""]])("an authenticator's %j refuses", async (outcome) => {
    const { server, ran } = vaultServer({ auth: { jwt: async () => outcome } });
    expect((await server.fetch("/token", { method: "POST", ...signedIn })).status).toBe(401);
    expect(ran).toEqual([]);
  });

  test.each([[true], ["someone"], [[]], [{ valid: false }], [new Error("no")], [{ scopes: "read write" }]])(
    "an authenticator's %o is a fault, and no grant",
    async (outcome) => {
      const { server, log, ran } = vaultServer({ auth: { jwt: () => outcome } });
      expect((await server.fetch("/token", { method: "POST", ...signedIn })).status).toBe(500);
      expect(log.entries.at(-1).fields.error.message).toContain("The authenticator jwt must return { principal");
      expect(ran).toEqual([]);
    },
  );

  test("an authenticator that breaks is a 500, also where signing in is optional", async () => {
    const { server, ran } = vaultServer({ auth: { session: throwing(new Error("the database is down")) } });
    const response = await server.fetch("/optional", { method: "POST", headers: { cookie: "session=s" } });
    expect([response.status, ran]).toEqual([500, []]);
  });

  test("the API's security covers a method that says nothing, and its HEAD", async () => {
    const { server } = vaultServer();
    expect((await server.fetch("/inherited")).status).toBe(401);
    expect((await server.fetch("/inherited", { method: "HEAD" })).status).toBe(401);
    expect((await server.fetch("/inherited", signedIn)).status).toBe(200);
  });

  test("a public method asks no authenticator", async () => {
    const { server } = vaultServer({ auth: { jwt: throwing(new Error("asked")) } });
    expect(await (await server.fetch("/open", signedIn)).json()).toBeNull();
  });

  test("a method does not begin once its time ran out in the authenticator", async () => {
    const { open, opened } = gate();
    const { server, ran } = vaultServer({ auth: { jwt: () => opened } });
    expect((await server.fetch("/slow", signedIn)).status).toBe(504);
    open({ principal: { user: "someone" } });
    await new Promise((resolve) => setImmediate(resolve));
    expect(ran).toEqual([]);
  });
});

describe("authenticators", () => {
  test("each runs once a request, however many alternatives name it", async () => {
    let calls = 0;
    const { server } = vaultServer({ auth: { jwt: () => ({ principal: { user: `call ${++calls}` } }) } });
    expect(await (await server.fetch("/twice?api_key=k", signedIn)).json()).toEqual({
      jwt: { user: "call 1" },
      key: {},
    });
  });

  test("one sees the request, and leaves values for the method", async () => {
    const Path = contextKey("path");
    const key = (_, ctx) => (ctx.set(Path, httpRequest(ctx).path), {});
    const { server } = vaultServer({ auth: { key }, act: (ctx) => ctx.require(Path) });
    expect(await (await server.fetch("/keyed?api_key=k")).json()).toBe("/keyed");
  });

  test("its own 401 gets the challenge, and leaves the next alternative its turn", async () => {
    const expired = new ServiceError("expired", "sign in again", { status: 401 });
    const { server } = vaultServer({ auth: { session: throwing(expired) } });
    const post = (headers) => server.fetch("/either", { method: "POST", headers: { cookie: "session=s", ...headers } });
    const refused = await post();
    expect(await refused.json()).toMatchObject({ name: "expired", message: "sign in again" });
    expect(refused.headers.get("www-authenticate")).toBe('ApiKey realm="session", Bearer realm="jwt"');
    expect((await post(signedIn.headers)).status).toBe(200);
  });

  test("a 401 that another service gave it is a fault here", async () => {
    const other = vault.createClient({ fetch: vaultServer().server.fetch });
    const { server } = vaultServer({ auth: { jwt: () => other.vault.inherited() } });
    expect((await server.fetch("/inherited", signedIn)).status).toBe(500);
  });

  test("a refusal says what to send, or which scope is lacking", async () => {
    const { server } = vaultServer();
    const message = async (...args) => (await (await server.fetch(...args)).json()).message;
    expect(await message("/keyed")).toBe("credentials are missing; send a key in the query parameter api_key");
    expect(await message("/twice", signedIn)).toBe("the credentials lack the scope write");
  });
});

test.each([
  ["Bearer a.b", { jwt: "a.b" }],
  ["BEARER   a b", { jwt: "a b" }],
  ["Bearer Bearer a", { jwt: "Bearer a" }],
  ["Bearerly", { jwt: "Bearerly" }],
  ["Token a", { jwt: "Token a" }],
  [`basic ${base64("é:a:b")}`, { login: { username: "é", password: "a:b" } }],
  [`Basic ${base64("a:")}`.replace("=", ""), { login: { username: "a", password: "" } }],
  [`Basic ${base64("no colon")}`, {}],
  [`Basic ${base64(Uint8Array.of(0xff, 0x3a))}`, {}],
  ["Basic !!!!", {}],
])("beside each other, bearer and basic read %j as %j", async (authorization, expected) => {
  const seen = {};
  const note = (name) => (credential) => void (seen[name] = credential);
  const { server } = vaultServer({ auth: { jwt: note("jwt"), login: note("login") } });
  expect((await server.fetch("/shared", { headers: { authorization } })).status).toBe(401);
  expect(seen).toEqual(expected);
});

describe("the cross-origin rule", () => {
  const trustedOrigins = ["https://App.example.com"];
  const foreign = { "sec-fetch-site": "cross-site", origin: "https://other.example" };
  const ambient = [
    ["/cookie", { cookie: "session=s" }],
    ["/optional", { cookie: "session=s" }],
    ["/login", { authorization: `Basic ${base64("a:b")}` }],
  ];

  test.each([
    [{}, 200],
    [{ "sec-fetch-site": "same-origin" }, 200],
    [{ "sec-fetch-site": "none" }, 200],
    [{ "sec-fetch-site": "same-origin", origin: "https://behind-a-proxy.example" }, 200],
    [{ "sec-fetch-site": "same-site", origin: "https://blog.example.com" }, 403],
    [{ "sec-fetch-site": "cross-site" }, 403],
    [{ "sec-fetch-site": "cross-site", origin: "https://api.example.com" }, 403],
    [{ "sec-fetch-site": "same-site", origin: "https://app.example.com" }, 200],
    [{ origin: "https://api.example.com" }, 200],
    [{ origin: "https://app.example.com" }, 200],
    [{ origin: "http://app.example.com" }, 403],
    [{ origin: "https://app.example.com.other.example" }, 403],
    [{ origin: "https://api.example.com:8443" }, 403],
    [{ origin: "null" }, 403],
    [{ origin: "https://other.example", "x-forwarded-host": "other.example" }, 403],
  ])("a write with %j is %i", async (headers, status) => {
    for (const [path, credential] of ambient) {
      const { server, ran } = vaultServer({ trustedOrigins });
      const init = { method: "POST", headers: { ...credential, ...headers } };
      expect((await server.fetch(`https://api.example.com${path}`, init)).status, path).toBe(status);
      expect(ran).toHaveLength(status === 200 ? 1 : 0);
    }
  });

  test("it covers every write, and no read", async () => {
    const { server } = vaultServer();
    const status = async (method) =>
      (await server.fetch("/cookie", { method, headers: { cookie: "session=s", ...foreign } })).status;
    expect(await Promise.all(["PUT", "PATCH", "DELETE", "GET", "HEAD"].map(status))).toEqual([403, 403, 403, 200, 200]);
  });

  test("a token, or no credential at all, may come from anywhere", async () => {
    const { server } = vaultServer();
    const post = async (path, headers) =>
      (await server.fetch(path, { method: "POST", headers: { ...foreign, ...headers } })).json();
    expect(await post("/either", { cookie: "session=s", ...signedIn.headers })).toEqual({ jwt: { user: "someone" } });
    expect(await post("/optional")).toEqual({});
  });

  test("behind a trusted proxy, the host is the forwarded one", async () => {
    const headers = { cookie: "session=s", origin: "https://api.example.com", "x-forwarded-host": "api.example.com" };
    expect((await vaultServer({ trustProxy: true }).server.fetch("/cookie", { method: "POST", headers })).status).toBe(
      200,
    );
  });

  test.each(["*", "https://*.example.com", "app.example.com", "https://app.example.com/"])(
    "%s is no origin to trust",
    (origin) => {
      expect(() => vaultServer({ trustedOrigins: [origin] })).toThrow("Write a whole origin");
    },
  );
});
