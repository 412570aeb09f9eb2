// WWW-Authenticate, as RFC 6750 has it in section 3.
import { ServiceError } from "goats";
import { expect, test } from "vitest";
import { vaultServer } from "./vault.js";

const refuse = () => undefined;
const throwing = (options) => () => Promise.reject(new ServiceError("denied", "no", options));
const bearer = { authorization: "Bearer abc" };
const basic = 'Basic realm="login", charset="UTF-8"';

test.each([
  ["no token", "/inherited", {}, {}, 401, 'Bearer realm="jwt"'],
  ["a refused token", "/inherited", bearer, { jwt: refuse }, 401, 'Bearer realm="jwt", error="invalid_token"'],
  [
    "an authenticator's own 401",
    "/inherited",
    bearer,
    { jwt: throwing({ status: 401 }) },
    401,
    'Bearer realm="jwt", error="invalid_token"',
  ],
  [
    "an authenticator's own challenge",
    "/inherited",
    bearer,
    { jwt: throwing({ status: 401, headers: { "WWW-Authenticate": "DPoP" } }) },
    401,
    "DPoP",
  ],
  ["a missing scope", "/twice", bearer, {}, 403, 'Bearer realm="jwt", error="insufficient_scope", scope="write"'],
  [
    "an authenticator's own 403",
    "/inherited",
    bearer,
    { jwt: throwing({ status: 403 }) },
    403,
    'Bearer realm="jwt", error="insufficient_scope"',
  ],
  [
    "a refused token beside another scheme",
    "/shared",
    bearer,
    { jwt: refuse },
    401,
    `Bearer realm="jwt", error="invalid_token", ${basic}`,
  ],
  [
    "a refused password beside a token's scheme",
    "/shared",
    { authorization: `Basic ${btoa("a:b")}` },
    { login: refuse },
    401,
    `Bearer realm="jwt", ${basic}`,
  ],
  ["a refused key", "/keyed?api_key=k", {}, { key: refuse }, 401, 'ApiKey realm="key"'],
  ["a key's own 403", "/keyed?api_key=k", {}, { key: throwing({ status: 403 }) }, 403, null],
])("%s", async (_, path, headers, auth, status, challenge) => {
  const response = await vaultServer({ auth }).server.fetch(path, { headers });
  expect([response.status, response.headers.get("www-authenticate")]).toEqual([status, challenge]);
});
