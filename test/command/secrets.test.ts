// Whatever a server repeats, and however it spells it, the CLI prints no credential.
import { once } from "node:events";
import { createServer } from "node:http";
import { afterAll, describe, expect, test } from "vitest";
import { shop } from "./shop.js";

let answer;
const host = createServer((request, response) => answer(request, response));
await once(host.listen(0, "127.0.0.1"), "listening");
afterAll(() => (host.closeAllConnections(), host.close()));
const url = `http://127.0.0.1:${host.address().port}`;

const secret = 'hunter2/+"=x';
const base64 = btoa(secret);
const leak = new RegExp(`hunter2|${base64.slice(0, 10)}`);
const json = { "content-type": "application/json" };
const login = { username: "ann", password: "other" };

const sources = {
  "a flag": [`secure token --jwt ${secret}`],
  "a key in the query": [`secure both --api-key ${secret} --login ann:other`],
  "a password": [`secure both --api-key other --login ann:${secret}`],
  "the program's text": ["secure both", { credentials: { apiKey: secret, login } }],
  "the program's function": ["secure token", { credentials: { jwt: async () => secret } }],
  "the program's header": ["secure token", { headers: { "X-Api-Key": secret } }],
  "a cookie among others": [`secure token -H Cookie:a=1;session=${secret}`],
  "a field of the payload": [`values any --password ${secret}`],
};

const echoes = {
  Location: [
    302,
    { location: `/in?next=${encodeURIComponent(`/both?x=${encodeURIComponent(secret)}`)}&state=${base64}` },
  ],
  "a standard error": [
    401,
    json,
    JSON.stringify({ name: "expired", id: "1", message: `${secret} expired`, meta: { sent: secret } }),
  ],
  "a page": [400, { "content-type": "text/html" }, `<p>${secret.replace("/", "&#x2F;").replace('"', "&quot;")}</p>`],
};

describe.each(Object.entries(sources))("a credential from %s", (_, [command, client]) => {
  test.each(Object.entries(echoes))("is not shown from %s", async (_name, [status, headers, body]) => {
    answer = (_request, response) => response.writeHead(status, headers).end(body);
    const { stdout, stderr } = await shop(`${command} --url ${url} -v`, { client });
    expect(stderr).toContain(`< ${status}`);
    expect(stdout + stderr).not.toMatch(leak);
  });
});

test("the URLs of any header lose their passwords and secret keys", async () => {
  const headers = {
    location: "/done?next=%2Fpage%3Fapi_key%3Dhunter2#access_token=hunter2&state=1",
    link: '<https://example.com/?page=2&api_key=hunter2>; rel="next"',
  };
  answer = (_request, response) => response.writeHead(302, headers).end();
  const { stderr } = await shop(`secure token -H Referer:https://ann:hunter2@example.com/a?b=c --url ${url} -v`);
  expect(stderr).toContain("> referer: https://***@example.com/a?b=c\n");
  expect(stderr).toContain("< location: /done?next=***#access_token=***&state=1\n");
  expect(stderr).toContain('< link: <https://example.com/?page=2&api_key=***>; rel="next"\n');
  expect(stderr).not.toMatch(leak);
});

test("--verbose reads only the start of a long body, and hides a secret field that is cut there", async () => {
  answer = (_request, response) => response.writeHead(400, json).end(`{"token":"${"hunter2".repeat(300_000)}"}`);
  const { stderr } = await shop(`secure token --url ${url} -v`);
  expect(stderr).toMatch(/< \{"token":"\*\*\*"\n< \(over 1(\.\d)? Mi?B in all\)/);
  expect(stderr).not.toMatch(leak);
});
