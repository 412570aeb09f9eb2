// A document as Goa writes it.
import { noopLogger } from "goats/log";
import { beforeAll, expect, test } from "vitest";
import { build } from "../../support/build.js";
import { json, object, opened, roundTrip } from "./round-trip.js";

const [string, flag] = [{ type: "string" }, { type: "boolean" }];
const standard = { name: string, id: string, message: string, temporary: flag, timeout: flag, fault: flag };
const operation = (name: string, responses: object) => ({ tags: ["calc"], operationId: `calc#${name}`, responses });
const document = {
  openapi: "3.2.0",
  servers: [{ url: "http://localhost:80", name: "calc" }],
  paths: {
    "/divide": {
      post: operation("divide", {
        200: { headers: { "Set-Cookie": { required: true, schema: string } }, ...json(string) },
        400: { description: "div_by_zero: The divisor is 0.", ...json(object({ why: string }, "why")) },
        403: { description: "invalid-scopes: Forbidden response.", ...json(string) },
        504: {
          description: "timeout: It took too long.",
          content: { "application/vnd.goa.error": { schema: object(standard, ...Object.keys(standard)) } },
        },
      }),
    },
    "/feed": { get: operation("feed", { 101: json(string) }) },
    "/listen": { get: operation("listen", { 101: { description: "Switching Protocols response." } }) },
  },
};

let trip: Awaited<ReturnType<typeof roundTrip>>;
beforeAll(async () => {
  trip = await roundTrip(opened(document));
});

test("Goa 1's error has other fields, so it is not the standard body", async () => {
  const responses = {
    204: {},
    400: { content: { "application/vnd.goa.error": { schema: object({ code: string }) } } },
  };
  const { source } = await roundTrip(opened({ paths: { "/a": { get: { responses } } } }));
  expect(source).toContain('contentType: "application/vnd.goa.error"');
});

test("errors keep their names and bodies, and a cookie gets through", async () => {
  expect(trip.operations[0]!.isWhole).toBe(true);
  expect(trip.changes.filter(({ operation, level }) => operation === "POST /divide" && level === "breaking")).toEqual(
    [],
  );
  const { createServer, createClient, exports } = await build(trip.generated.design);
  const failures = [
    new exports.DivByZeroError({ why: "0" }),
    new exports.InvalidScopesError("no"),
    new exports.TimeoutError(),
  ];
  const left = [...failures];
  const divide = () => {
    if (left.length > 0) throw left.shift();
    return { setCookie: "id=1", body: "2" };
  };
  const server = createServer({ services: { calc: { divide, feed() {}, listen() {} } }, log: noopLogger });
  const names = [];
  while (left.length > 0)
    names.push(
      (await server.fetch(new Request("http://localhost/divide", { method: "POST" }))).headers.get("goa-error"),
    );
  expect(names).toEqual(["div_by_zero", "invalid-scopes", "timeout"]);
  const client = createClient({ fetch: (...args: [string, RequestInit]) => server.fetch(new Request(...args)) });
  expect(await client.calc.divide()).toEqual({ setCookie: "id=1", body: "2" });
});

test("a 101 is a WebSocket, with a note on what the document cannot say", () => {
  const { paths } = JSON.parse(trip.generated.files.find(({ path }) => path === "openapi.json")!.contents);
  expect(paths["/feed"].get["x-goats-stream"]).toEqual({ kind: "websocket", result: string });
  expect(paths["/listen"].get["x-goats-stream"]).toMatchObject({ kind: "websocket", payload: {} });
  expect(trip.operations.map(({ isWhole }) => isWhole)).toEqual([true, false, false]);
});
