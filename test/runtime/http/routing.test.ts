import { api, method, service } from "goats/dsl";
import { noopLogger } from "goats/log";
import { serve } from "goats/node";
import { afterAll, expect, test } from "vitest";
import * as z from "zod";
import { build } from "../../support/build.js";
import { rawRequest } from "../../support/lab.js";

const routes = [
  "GET /users/me",
  "GET /users/{id}",
  "POST /users/{id}",
  "POST /users/{id}:cancel",
  "GET /a/b/y",
  "GET /a/{id}/x",
  "GET /docs/{file}.{ext}",
  "GET /maps/{heading}.{format}",
  "GET /files/{*rest}",
  "GET /admin/{id}",
  "GET /café",
];
const fieldsOf = (route) =>
  Object.fromEntries(
    [...route.matchAll(/\{\*?(\w+)\}/g)].map(([, name]) => [
      name,
      name === "format" ? z.enum(["json", "xml"]) : z.string(),
    ]),
  );
const methods = routes.map((route, index) => {
  const payload = route.includes("{") ? { payload: fieldsOf(route) } : {};
  return [`m${index}`, method({ ...payload, result: z.unknown(), http: route })];
});
const http = {
  redirects: { "/old/{*rest}": "/{*rest}", "/people/{id}": { to: "/users/{id}?from=people", status: 307 } },
};
const gen = await build(api("routes", { services: [service("all", { http, methods: Object.fromEntries(methods) })] }));

const all = Object.fromEntries(
  routes.map((route, index) => [`m${index}`, (payload) => [route, route.includes("{") ? payload : {}]]),
);
const server = gen.createServer({ services: { all }, log: noopLogger() });
const guard = () => () => ({ status: 403, headers: {} });
server.use("/admin/", guard).use("/files/private/", guard).use("/a/{id}/secret", guard);
const running = await serve(server, { port: 0 });
afterAll(running.close);

async function get(target, verb) {
  const text = Buffer.from(await rawRequest(running.url, target, verb), "latin1").toString();
  const status = Number(text.slice(9, 12));
  return status === 200 ? JSON.parse(text.slice(text.indexOf("\r\n\r\n"))) : status;
}

test.each([
  ["/users/me", "GET /users/me", {}],
  ["/users/m%65", "GET /users/me", {}],
  ["/users/mega", "GET /users/{id}", { id: "mega" }],
  ["/users/me", "POST /users/{id}", { id: "me" }],
  ["/users/7:cancel", "POST /users/{id}:cancel", { id: "7" }],
  ["/users/a%2Fb%25%252F", "GET /users/{id}", { id: "a/b%%2F" }],
  ["/a/b/x", "GET /a/{id}/x", { id: "b" }],
  ["/docs/data.tar.gz", "GET /docs/{file}.{ext}", { file: "data", ext: "tar.gz" }],
  ["/docs/v1%2E2.txt", "GET /docs/{file}.{ext}", { file: "v1.2", ext: "txt" }],
  ["/maps/1.5.json", "GET /maps/{heading}.{format}", { heading: "1.5", format: "json" }],
  ["/files/", "GET /files/{*rest}", { rest: "" }],
  ["/files/a/b%20c?x=1", "GET /files/{*rest}", { rest: "a/b c" }],
  ["/caf%C3%A9", "GET /café", {}],
  ["http://elsewhere.test/users/7", "GET /users/{id}", { id: "7" }],
])("%s reaches %s", async (target, route, payload) => {
  expect(await get(target, route.split(" ")[0])).toEqual([route, payload]);
});

test.each(["/users/", "/users/me/", "/docs/.json", "/docs/data.", "/files", "//", "//users/me"])(
  "%s is a 404",
  async (target) => {
    expect(await get(target)).toBe(404);
  },
);

test.each(["/users/%", "/users/%ff", "/users/..", "/users/%2e", "/files/a/../b", "/files/a%2F..%2Fb"])(
  "%s is a 400",
  async (target) => {
    expect(await get(target)).toBe(400);
  },
);

test.each([
  "/admin",
  "/admin/1",
  "/%61dmin/1",
  "//admin//1",
  "/files//private/x",
  "/files/private%2Fx",
  "/a/x%2Fy/secret",
  "http://h/admin/1",
])("%s meets its guard", async (target) => expect(await get(target)).toBe(403));

test("a guard covers whole segments only", async () => {
  expect(await get("/files/privateer")).toEqual(["GET /files/{*rest}", { rest: "privateer" }]);
});

test.each([
  ["/people/a%2Fb?x=1", "307", "/users/a%2Fb?from=people&x=1"],
  ["/old/users/7", "301", "/users/7"],
  ["/old//elsewhere.test", "301", "/elsewhere.test"],
  ["/old/%5Celsewhere.test", "301", "/%5Celsewhere.test"],
])("%s redirects", async (target, status, location) => {
  const text = await rawRequest(running.url, target);
  expect([text.slice(9, 12), /location: (.*)\r/.exec(text)[1]]).toEqual([status, location]);
});
