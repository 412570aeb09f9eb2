import { contextKey, errorClass, mergeErrors, ServiceError } from "goats";
import { httpRequest } from "goats/http";
import { describe, expect, test } from "vitest";
import { lab, labServer, post } from "../../support/lab.js";

const json = async (server, path, init) => (await server.fetch(path, init)).json();
const throwing = (thrown, options) => labServer({ act: () => Promise.reject(thrown) }, options);

describe("createServer", () => {
  test("names all that is missing", () => {
    expect(() => lab.createServer({ services: { notes: { add() {} } } })).toThrow(
      /services\.notes\.save.*auth\.session/,
    );
    expect(() => lab.createServer({ services: {} })).toThrow("services.notes (null if another process serves it)");
  });

  test("leaves out a service that is null", async () => {
    const server = lab.createServer({ services: { notes: null } });
    expect([server.routes, (await server.fetch("/add/1/2")).status]).toEqual([[], 404]);
  });

  test.each([
    [{ trustedOrigin: [] }, 'no option "trustedOrigin"'],
    [{ limits: { body: 1 } }, 'no option "body"'],
    [{ limits: { depth: 0 } }, "limits.depth"],
    [{ trustedOrigins: ["example.com"] }, "whole origin"],
  ])("refuses %j", (options, message) => expect(() => labServer({}, options)).toThrow(message));

  test.each([
    [false, "10.0.0.9"],
    [true, "10.0.0.3"],
    [2, "10.0.0.2"],
  ])("with trustProxy %s the address is %s", async (trustProxy, address) => {
    const init = { headers: { "x-forwarded-for": "10.0.0.1, 10.0.0.2, 10.0.0.3" }, remoteAddress: "10.0.0.9" };
    expect(await json(labServer({}, { trustProxy }).server, "/act", init)).toBe(address);
  });
});

describe("middleware", () => {
  test("runs globally, then by prefix from the outside in, then by service, then around the endpoint", async () => {
    const order = [];
    const note = (name) => (next) => (input, ctx) => (order.push(name), next(input, ctx));
    const { server } = labServer();
    await server.fetch("/add/1/2");
    server.useEndpoint(note("endpoint")).use({ service: "notes" }, note("service")).use("/add/{left}/", note("inner"));
    server.use("/add", note("outer")).use("/notes", note("other")).use(note("first"), note("second"));
    expect(await json(server, "/add/1/2")).toBe(3);
    expect(order).toEqual(["first", "second", "outer", "inner", "service", "endpoint"]);
  });

  test("sees the route, and gets every failure back as a response", async () => {
    const seen = [];
    const { server } = labServer({ act: (ctx) => new Promise(() => ctx.abortAfter(1)) });
    server.use((next) => async (request, ctx) => {
      const response = await next(request, ctx);
      seen.push([request.route, request.params, response.error?.name]);
      return response;
    });
    server.use("/me", () => () => undefined);
    for (const path of ["/notes/a%20b", "/nowhere", "/act", "/me", "/login"]) await server.fetch(path);
    expect(seen).toEqual([
      ["/notes/{id}", { id: "a b" }, undefined],
      [undefined, {}, "route_not_found"],
      ["/act", {}, "timeout"],
      ["/me", {}, "fault"],
      ["/login", {}, "method_not_allowed"],
    ]);
  });

  test("shares the body's bytes with decoding and the service", async () => {
    const save = async (_, ctx) => ({ title: new TextDecoder().decode(await httpRequest(ctx).bytes()) });
    const { server } = labServer({ save });
    server.use((next) => async (request, ctx) => (await request.bytes(), next(request, ctx)));
    expect((await json(server, "/notes", post('{ "title": "a" }'))).title).toBe('{ "title": "a" }');
  });

  test("mounts handlers and servers, which see the server's values, and replaces the 404", async () => {
    const Region = contextKey("region");
    const { server } = labServer();
    server.set(Region, "north").mount("/v2/", labServer({ act: (ctx) => [ctx.require(Region), ctx.requestId] }).server);
    server.mount("/raw", (request) => ({
      status: 200,
      headers: {},
      body: JSON.stringify([request.method, request.params]),
    }));
    server.notFound(() => ({ status: 410, headers: {} }));
    expect(await json(server, "/v2/act", { headers: { "x-request-id": "r1" } })).toEqual(["north", "r1"]);
    expect(await json(server, "/v2/notes?limit=1", post({ title: "a" }))).toEqual({ title: "a", stars: 1 });
    expect(await json(server, "/raw/a/b", { method: "PUT" })).toEqual(["PUT", { path: "a/b" }]);
    expect((await server.fetch("/rawer")).status).toBe(410);
    expect(() => server.mount("/raw", () => undefined)).toThrow("already");
  });
});

describe("errors", () => {
  test.each([
    [{ fault: true }, 500],
    [{ timeout: true }, 504],
    [{ temporary: true }, 503],
    [{}, 400],
  ])("%j gives %i", async (options, status) => {
    expect((await throwing(new ServiceError("own", "text", options)).server.fetch("/act")).status).toBe(status);
  });

  test("each occurrence of a kept error has its own id", async () => {
    const { server } = throwing(new (errorClass("quota", { status: 429 }))());
    const [first, second] = [await json(server, "/act"), await json(server, "/act")];
    expect([first.name, second.name, first.id === second.id]).toEqual(["quota", "quota", false]);
  });

  test("merging keeps an accident's text from the caller", async () => {
    const body = await json(
      throwing(mergeErrors(new ServiceError("a", "first"), undefined, new Error("secret"))).server,
      "/act",
    );
    expect([body.name, body.message.startsWith("first; "), body.message.includes("secret")]).toEqual([
      "a",
      true,
      false,
    ]);
  });

  test("another service's error is a fault of ours", async () => {
    const client = lab.createClient({ url: "http://localhost", fetch: labServer().server.fetch });
    const { server } = labServer({ act: () => client.notes.show({ id: "none" }) });
    expect(await json(server, "/act")).toMatchObject({ name: "fault", fault: true });
  });

  test.each([
    ["meta that is no JSON", new ServiceError("own", "text", { meta: 1n })],
    ["a header with a line break", new ServiceError("own", "text", { headers: { a: "1\r\nb: 2" } })],
    ["a status of 200", new ServiceError("own", "text", { status: 200 })],
    ["meta that breaks the design", new lab.exports.MissingError("text", { meta: { id: 1 } })],
  ])("%s is a 500", async (_, error) => {
    expect((await json(throwing(error).server, "/act")).name).toBe("fault");
  });

  test("formatError shapes the framework's errors too, and onError sees them", async () => {
    const names = [];
    const formatError = (error) => (error.status === 404 ? { status: 400, body: { code: error.name } } : undefined);
    const { server } = labServer({}, { formatError, onError: (error) => names.push(error.name) });
    const response = await server.fetch("/nowhere");
    expect([response.status, await response.json()]).toEqual([400, { code: "route_not_found" }]);
    expect((await json(server, "/add/1/d")).message).toBe("path.right must be an integer");
    expect(names).toEqual(["route_not_found", "invalid_field_type"]);
  });

  test("a logger, formatError and onError that throw leave the answer whole", async () => {
    const fail = () => {
      throw new Error("broken");
    };
    const options = { log: { info: fail, error: fail, child: fail }, formatError: fail, onError: async () => fail() };
    expect((await json(throwing(new Error("x"), options).server, "/act")).name).toBe("fault");
  });

  test("a result that breaks the design is a 500, logged with its path", async () => {
    const loose = labServer({ save: () => ({ title: "", stars: NaN }) });
    expect((await loose.server.fetch("/notes", post({ title: "a" }))).status).toBe(500);
    expect(loose.log.entries.at(-1).fields.error.message).toContain("result.stars");

    const statusWith = async (validateResults) =>
      (
        await labServer({ save: () => ({ title: "" }) }, { validateResults }).server.fetch(
          "/notes",
          post({ title: "a" }),
        )
      ).status;
    expect([await statusWith(false), await statusWith(true)]).toEqual([201, 500]);
  });

  test("a body that cannot be read is reported with the other parts' problems", async () => {
    const { issues } = await json(labServer().server, "/notes?limit=x", post("{"));
    expect(issues.map((issue) => issue.name)).toEqual(["decode_payload", "invalid_field_type"]);
  });
});
