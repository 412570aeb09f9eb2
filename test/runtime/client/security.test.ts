import { allOf, api, apiKey, basic, bearer, method, service } from "goats/dsl";
import { inspect } from "node:util";
import { expect, test } from "vitest";
import * as z from "zod";
import { build } from "../../support/build.js";
import { drop, recordingLog, scripted, text, thrownBy } from "./servers.js";

const jwt = bearer("jwt", { scopes: { read: "Read" } });
const login = basic("login");
const header = apiKey("header", { header: "X-Key" });
const query = apiKey("query", { query: "key" });
const cookie = apiKey("cookie", { cookie: "sid" });
const requirements = {
  open: "none",
  jwt: [jwt.scopes("read")],
  login: [login],
  header: [header],
  query: [query],
  cookie: [cookie],
  either: [allOf(header, query), jwt],
  maybe: ["none", jwt],
  session: [allOf(cookie, header)],
};
const methods = Object.fromEntries(
  Object.entries(requirements).map(([name, security]) => [
    name,
    method({ security, result: z.unknown(), http: `GET /${name}` }),
  ]),
);
const { createClient, createServer } = await build(api("vault", { services: [service("vault", { methods })] }));

const credentials = {
  jwt: "t0ken",
  login: { username: "zoë", password: "a:b é" },
  header: "k3y",
  query: "q &'é+1",
  cookie: "c; =é",
};

async function sent(name, given) {
  const { url, seen } = await scripted(text(200, "null"));
  await createClient({ url, credentials: given }).vault[name]();
  const { authorization, cookie, "x-key": key } = seen[0].headers;
  return { authorization, cookie, key, query: seen[0].url.split("?")[1] };
}

test.each(Object.keys(credentials))("the %s credential reaches its authenticator unchanged", async (name) => {
  const heard = [];
  const auth = Object.fromEntries(
    Object.keys(credentials).map((scheme) => [scheme, (value) => heard.push([scheme, value]) && { scopes: ["read"] }]),
  );
  const vault = Object.fromEntries(Object.keys(methods).map((name) => [name, () => null]));
  await createClient({ fetch: createServer({ services: { vault }, auth }).fetch, credentials }).vault[name]();
  expect(heard).toEqual([[name, credentials[name]]]);
});

test("a method is sent only the first alternative that the client can meet", async () => {
  const bearerAlone = { authorization: "Bearer t0ken" };
  expect(await sent("open", credentials)).toEqual({});
  expect(await sent("jwt", credentials)).toEqual(bearerAlone);
  expect(await sent("either", { ...credentials, query: "q" })).toEqual({ key: "k3y", query: "key=q" });
  expect(await sent("either", { ...credentials, query: () => undefined })).toEqual(bearerAlone);
  expect(await sent("either", { header: "k3y" })).toEqual({});
  expect(await sent("maybe", credentials)).toEqual(bearerAlone);
  expect(await sent("maybe", undefined)).toEqual({});
});

test("a cookie that the client lacks is left to the browser", async () => {
  expect(await sent("session", { header: "k3y" })).toEqual({ key: "k3y" });
});

test("a function is asked for each try, with the method's scopes", async () => {
  const { url, seen } = await scripted(text(503, "", { "retry-after": "0" }), text(200, "null"));
  let asked = 0;
  await createClient({ url, credentials: { jwt: async ({ scopes }) => `${scopes}${++asked}` } }).vault.jwt();
  expect(seen.map(({ headers }) => headers.authorization)).toEqual(["Bearer read1", "Bearer read2"]);
});

test("the time-out covers a function that never answers", async () => {
  const { url } = await scripted(drop);
  const client = createClient({ url, timeout: 20, credentials: { jwt: () => new Promise(() => {}) } });
  expect(await thrownBy(client.vault.jwt())).toMatchObject({ kind: "timeout" });
});

test.each([
  ["jwt", "s3cret\nmore", drop],
  ["jwt", "s3cret", drop],
  ["login", { username: "a:b", password: "s3cret" }, drop],
  ["query", "s3cret é'", drop],
  ["query", "s3cret é'", (response, { url }) => text(404, `Cannot GET ${url}`)(response)],
  ["query", "s3cret", (response, { url }) => text(301, "", { location: `https://h.test${url}` })(response)],
  ["header", "s3cret", (response, { headers }) => text(500, JSON.stringify(headers))(response)],
])("no %s credential is in an error, the log or a link (%#)", async (name, secret, step) => {
  const { url } = await scripted(step);
  const { log, lines } = recordingLog();
  const client = createClient({ url, log, retries: 0, credentials: { [name]: secret } });
  const error = await thrownBy(client.vault[name]());
  expect(error.name).toBe("ClientError");
  expect(inspect([error, lines, client, client.vault[name].url()], { depth: null })).not.toContain("s3cret");
});

test("nor in the message of a server's error that repeats it", async () => {
  const body = JSON.stringify({ name: "expired", id: "1", message: "s3cret-token has expired", fault: false });
  const { url } = await scripted(text(401, body, { "content-type": "application/json" }));
  const error = await thrownBy(createClient({ url, credentials: { jwt: "s3cret-token" } }).vault.jwt());
  expect(error).toMatchObject({ name: "expired", message: "*** has expired" });
  expect(inspect(error)).not.toContain("s3cret");
});

test("nor is it in a dump of the call's promise", async () => {
  const { url } = await scripted(text(200, "null"));
  const call = createClient({ url, credentials: { jwt: "s3cret" } }).vault.jwt();
  await call;
  expect(inspect(call, { depth: null })).not.toContain("s3cret");
});

test("nor is its start, where the response's text is cut in the middle of it", async () => {
  const jwt = `s3cret-${"t".repeat(600)}`;
  const { url } = await scripted(text(400, `<p>Bad header: ${jwt}</p>`));
  const error = await thrownBy(createClient({ url, credentials: { jwt } }).vault.jwt());
  expect(error).toMatchObject({ text: "<p>Bad header: ***" });
});
