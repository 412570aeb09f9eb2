import { expect, test } from "vitest";
import * as z from "zod";
import type { Route, Success } from "../../../codegen/model/http.js";
import { bytes, byteStream, views } from "../../../dsl/index.js";
import { methodOf, modelOf, withMethod } from "./designs.js";

const id = z.string();

/** Each parameter as `place name=field`, then the body as `kind content mediaTypes`. */
function layout({ parameters, body }: Route | Success): string[] {
  const placed = parameters.map((each) => `${each.in} ${each.name}=${each.field.name}`);
  if (!body) return placed;
  const whole = body.type.kind === "object" ? `{${body.type.fields.map(({ name }) => name).join()}}` : body.type.kind;
  return [...placed, `${body.kind} ${body.field ?? whole}${body.required ? "" : "?"} ${body.mediaTypes.join()}`];
}

test.each<[string, unknown, unknown, string[]]>([
  ["the query on GET", { a: id, b: id }, "GET /{a}", ["path a=a", "query b=b"]],
  ["the body on POST", { a: id, b: id }, "POST /{a}", ["path a=a", "encoded {b} application/json"]],
  ["no body where nothing is left", { a: id }, "POST /{a}", ["path a=a"]],
  ["a body that may be empty", { a: id.optional() }, "POST /", ["encoded {a}? application/json"]],
  [
    "a named body on DELETE",
    { a: id, b: id },
    { route: "DELETE /", body: "a" },
    ["query b=b", "encoded a application/json"],
  ],
  [
    "wire names",
    { a: id, b: id },
    { route: "GET /", headers: { a: "X-A" }, cookies: ["b"] },
    ["header X-A=a", "cookie b=b"],
  ],
  ["a bare path parameter", z.int(), "GET /{n}", ["path n=n"]],
  ["a bare header", id, { route: "GET /", headers: ["X-Key"] }, ["header X-Key=X-Key"]],
  ["a bare body", z.array(id), "POST /", ["encoded array application/json"]],
  ["an upload", { files: z.array(z.file()), info: { id } }, "POST /", ["multipart {files,info} multipart/form-data"]],
  ["a raw file", z.file().mime(["image/png"]), "PUT /", ["file file image/png"]],
  ["a raw stream", { a: id, data: byteStream() }, "PUT /{a}", ["path a=a", "byteStream data */*"]],
  ["bytes in JSON", bytes(), "PUT /", ["encoded bytes application/json"]],
  ["raw bytes", bytes(), { route: "PUT /", contentType: "Image/PNG" }, ["bytes bytes image/png"]],
  [
    "Last-Event-ID",
    { since: id.optional() },
    { route: "GET /", sse: { lastEventId: "since" } },
    ["header Last-Event-ID=since"],
  ],
])("a request has %s", (name, payload, http, expected) => {
  const streamingResult = name === "Last-Event-ID" ? id : undefined;
  expect(layout(methodOf({ payload, http, streamingResult }).http.routes[0]!)).toEqual(expected);
});

test("a field is placed for each route", () => {
  const http = { route: ["GET /{a}", "GET /", "POST /"] };
  expect(methodOf({ payload: { a: id.optional() }, http }).http.routes.map(layout)).toEqual([
    ["path a=a"],
    ["query a=a"],
    ["encoded {a}? application/json"],
  ]);
});

test("paths join, and may have parameters at every level", () => {
  const options = { payload: { org: id }, http: { route: ["GET /", "GET /a/"] } };
  const { routes } = methodOf(options, { http: { path: "/orgs/{org}" } }, { http: { path: "/v1/" } }).http;
  expect(routes.map(({ path }) => path)).toEqual(["/v1/orgs/{org}", "/v1/orgs/{org}/a/"]);
});

test("each body takes those of the API's media types that suit it", () => {
  const all = ["application/json", "text/plain", "application/x-www-form-urlencoded"];
  const { http } = methodOf({ payload: { id }, result: id }, {}, { http: { consumes: all, produces: all } });
  expect(http.routes[0]!.body!.mediaTypes).toEqual([all[0], all[2]]);
  expect(http.successes[0]!.body!.mediaTypes).toEqual([all[0], all[1]]);
});

test("a union's tag chooses the status, and each member maps the fields that it has", () => {
  const result = z.discriminatedUnion("is", [
    z.object({ is: z.literal("fresh"), etag: id, page: z.object({ id }) }),
    z.object({ is: z.literal("same"), etag: id }),
    z.object({ is: z.literal("moved"), why: id }),
  ]);
  const status = { by: "is", cases: { fresh: 200, same: 304, moved: 303 } };
  const { http } = methodOf({
    result,
    http: { route: "GET /", status, response: { headers: ["etag"], body: "page" } },
  });
  expect(http.successes.map((each) => [each.status, each.when, ...layout(each)])).toEqual([
    [200, "fresh", "header etag=etag", "encoded page application/json"],
    [304, "same", "header etag=etag"],
    [303, "moved", "encoded {why} application/json"],
  ]);
});

test("views may be collections", () => {
  const result = views({ default: z.array(z.object({ id, name: id })), count: { total: z.int() } });
  expect(methodOf({ result }).http.successes.map((each) => [each.view, ...layout(each)])).toEqual([
    ["default", "encoded array application/json"],
    ["count", "encoded {total} application/json"],
  ]);
});

test.each<[object, number, string | undefined]>([
  [{}, 204, undefined],
  [{ result: {} }, 200, undefined],
  [{ streamingResult: id }, 200, "sse"],
  [{ streamingPayload: id, result: id, http: "GET /" }, 101, "websocket"],
])("the default status %#", (options, status, stream) => {
  const { http } = methodOf(options);
  expect([http.successes[0]!.status, http.stream?.kind]).toEqual([status, stream]);
});

test("files and redirects are under the service's path", () => {
  const http = { path: "/ui", files: { "/{*path}": "./public" }, redirects: { "/old/{id}": "/new/{id}" } };
  expect(modelOf(withMethod({}, { http })).services[0]!.staticRoutes).toEqual([
    { kind: "files", path: "/ui/{*path}", source: "./public" },
    { kind: "redirect", path: "/ui/old/{id}", to: "/new/{id}", status: 301 },
  ]);
});
