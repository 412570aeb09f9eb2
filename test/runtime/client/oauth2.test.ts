import { clientCredentials, refreshToken } from "goats/client";
import { api, method, oauth2, service } from "goats/dsl";
import { inspect } from "node:util";
import { afterEach, expect, test, vi } from "vitest";
import * as z from "zod";
import { build } from "../../support/build.js";
import { deferred, drop, json, scripted, standard, text, thrownBy } from "./servers.js";

const oauth = oauth2("oauth", { flows: { clientCredentials: { tokenUrl: "https://auth.test/token" } } });
const methods = { who: method({ result: z.string(), http: "POST /who" }) };
const { createClient } = await build(api("me", { security: [oauth], services: [service("me", { methods })] }));

afterEach(() => void vi.useRealTimers());

const identity = { clientId: "my app", clientSecret: "s3cret:+" };
const issue = (token, more = {}) => json(200, { access_token: token, token_type: "Bearer", expires_in: 3600, ...more });

/** An API that answers with the token that it was sent, unless that is revoked. */
async function caller(source, revoked = []) {
  const { url, seen } = await scripted((response, request) => {
    const token = request.headers.authorization.replace("Bearer ", "");
    return (revoked.includes(token) ? json(401, standard("unauthorized")) : json(200, token))(response, request);
  });
  const { who } = createClient({ url, credentials: { oauth: source } }).me;
  return { who, seen, many: async () => new Set(await Promise.all(Array.from({ length: 12 }, () => who()))) };
}

function later(seconds) {
  vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + seconds * 1000 });
}

test("many calls share one token request, which is written as RFC 6749 says", async () => {
  const auth = await scripted(issue("one"), issue("two"));
  const source = clientCredentials({
    tokenUrl: auth.url,
    ...identity,
    scopes: ["a", "b"],
    parameters: { audience: "x" },
  });
  expect(await (await caller(source)).many()).toEqual(new Set(["one"]));
  expect(auth.seen).toMatchObject([
    {
      method: "POST",
      body: "audience=x&grant_type=client_credentials&scope=a+b",
      headers: {
        authorization: `Basic ${btoa("my+app:s3cret%3A%2B")}`,
        "content-type": expect.stringContaining("x-www-form-urlencoded"),
      },
    },
  ]);
});

test("many calls that meet a 401 share one renewal, and are each repeated once", async () => {
  const auth = await scripted(issue("one"), issue("two"), issue("three"));
  const { many, seen } = await caller(clientCredentials({ tokenUrl: auth.url, ...identity }), ["one"]);
  expect(await many()).toEqual(new Set(["two"]));
  expect([auth.seen.length, seen.length]).toEqual([2, 24]);
});

test("a second 401 is thrown", async () => {
  const auth = await scripted(issue("one"), issue("two"), issue("three"));
  const { who, seen } = await caller(clientCredentials({ tokenUrl: auth.url, ...identity }), ["one", "two"]);
  expect(await thrownBy(who())).toMatchObject({ name: "unauthorized" });
  expect(seen).toHaveLength(2);
});

test("a token is renewed before it expires, and is still used if that fails", async () => {
  const auth = await scripted(issue("one"), text(503), issue("two"));
  const { who } = await caller(clientCredentials({ tokenUrl: auth.url, ...identity }));
  await who();
  later(3000);
  expect([await who(), auth.seen.length]).toEqual(["one", 1]);
  later(571);
  expect([await who(), auth.seen.length]).toEqual(["one", 2]);
  expect(await who()).toBe("two");
});

test("a refresh token is replaced by the next, kept where none comes, and handed over to be stored", async () => {
  const auth = await scripted(issue("one", { refresh_token: "r2" }), issue("two"));
  const stored = [];
  const revoked = [];
  const onTokens = (tokens) => void stored.push(tokens.refreshToken);
  const { who } = await caller(
    refreshToken({ tokenUrl: auth.url, clientId: "app", refreshToken: "r1", accessToken: "zero", onTokens }),
    revoked,
  );
  for (const token of ["zero", "one", "two"]) {
    expect(await who()).toBe(token);
    revoked.push(token);
  }
  expect(stored).toEqual(["r2", "r2"]);
  expect(auth.seen.map(({ body }) => body)).toEqual(
    ["r1", "r2"].map((token) => `grant_type=refresh_token&refresh_token=${token}&client_id=app`),
  );
});

test("one call's abort leaves the renewal to the others", async () => {
  const asked = deferred();
  const auth = await scripted(asked.resolve);
  const { who } = await caller(clientCredentials({ tokenUrl: auth.url, ...identity }));
  const controller = new AbortController();
  const calls = [thrownBy(who({ signal: controller.signal })), who()];
  const response = await asked.promise;
  controller.abort("left");
  issue("one")(response);
  expect(await Promise.all(calls)).toEqual(["left", "one"]);
});

test.each([
  ["invalid_client", (response, { body }) => json(401, { error: "invalid_client", error_description: body })(response)],
  ["no access token", text(200, "<html>")],
  ["no answer", drop],
])("a failed renewal says %s, holds no secret, and is not remembered", async (cause, step) => {
  const auth = await scripted(step, issue("one"));
  const { who } = await caller(clientCredentials({ tokenUrl: auth.url, ...identity, clientAuth: "body" }));
  const error = await thrownBy(who());
  expect(error).toMatchObject({ kind: "credentials", message: expect.stringContaining(cause) });
  expect(auth.seen[0].body).toContain("client_secret=s3cret");
  expect(inspect(error, { depth: null })).not.toContain("s3cret");
  expect(await who()).toBe("one");
});
