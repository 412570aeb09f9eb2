import { errorClass, mergeErrors, ServiceError } from "goats";
import { attempt } from "goats/client";
import { describe, expect, test } from "vitest";
import { build, type Built } from "../support/build.js";
import { failing } from "./designs/errors.js";
import { run } from "./running.js";

const formats = { standard: await build(failing("standard")), problem: await build(failing("problem")) };
const payload = { name: "Ada" };

/** What the wire and the generated client show of a value that the service throws. */
async function throwing(built: Built, thrown: unknown, options = {}) {
  const running = await run(built, { things: { fail: () => Promise.reject(thrown) } }, options);
  const wire = await running.send("POST /fail", payload);
  return { ...running, wire, caught: await running.client.things.fail(payload).catch((error: unknown) => error) };
}

describe.each(Object.entries(formats))("in the %s format", (_, built) => {
  const { NotFoundError, WithdrawnError, WordedError, ConflictError, LockedError, BusyError, SlowError, BrokenError } =
    built.exports;

  test("meta is typed, takes its defaults, and holds only designed fields", async () => {
    const { wire, caught, client } = await throwing(built, new NotFoundError("gone", { meta: { id: 7n, secret: 1 } }));
    expect([wire.status, wire.headers.get("goa-error")]).toEqual([404, "not_found"]);
    expect(wire.json.meta).toEqual({ id: "7", kind: "bottle" });
    expect(caught).toBeInstanceOf(NotFoundError);
    expect(caught).toMatchObject({ message: "gone", status: 404, meta: { id: 7n, kind: "bottle" } });
    expect(caught.id).not.toBe(wire.json.id);
    expect((await attempt(client.things.fail(payload))).error).toBeInstanceOf(NotFoundError);
  });

  test("a body of its own is sent alone, less its headers", async () => {
    const body = { since: new Date(0), by: "Ada" };
    const { wire, caught } = await throwing(built, new WithdrawnError(body));
    expect([wire.text, wire.headers.get("x-by")]).toEqual(['{"since":"1970-01-01T00:00:00.000Z"}', "Ada"]);
    expect(caught).toBeInstanceOf(WithdrawnError);
    expect(caught.body).toEqual(body);
  });

  test("a body has the media type that the document gives it", async () => {
    const { wire, caught } = await throwing(built, new ConflictError({ title: "Taken" }));
    const response = built.openapi.paths["/fail"].post.responses[409];
    const { content } = built.openapi.components.responses[response.$ref.split("/").at(-1)];
    expect(Object.keys(content)).toEqual(["application/problem+json"]);
    expect(wire.headers.get("content-type")).toBe("application/problem+json");
    expect(caught.body).toEqual({ title: "Taken" });
  });

  test("a designed 400 and validation's 400 are told apart", async () => {
    const { caught, client } = await throwing(built, new WordedError(""));
    expect([caught instanceof WordedError, caught.body]).toEqual([true, ""]);
    await expect(client.things.fail({ name: "A" })).rejects.toMatchObject({
      name: "invalid_length",
      message: "Give the whole name",
    });
  });

  test("an error with no body has the thrower's headers", async () => {
    const { wire, caught } = await throwing(built, new LockedError("locked", { headers: { "X-Until": "noon" } }));
    expect([wire.status, wire.text]).toEqual([423, ""]);
    expect([caught instanceof LockedError, caught.headers["x-until"]]).toEqual([true, "noon"]);
  });

  test("a field of meta travels as a header", async () => {
    const { wire, caught } = await throwing(built, new BusyError("later", { meta: { wait: 3, queue: "a" } }));
    expect([wire.status, wire.headers.get("retry-after"), wire.json.meta]).toEqual([503, "3", { queue: "a" }]);
    expect(caught).toMatchObject({ temporary: true, meta: { wait: 3, queue: "a" } });
  });

  test("the API's and the service's errors reach a method, with statuses from their flags", async () => {
    expect((await throwing(built, new SlowError())).caught).toSatisfy(
      (error: ServiceError) => error instanceof SlowError && error.status === 504,
    );
    expect((await throwing(built, new BrokenError())).caught).toSatisfy(
      (error: ServiceError) => error instanceof BrokenError && error.status === 500,
    );
  });

  test("an error outside the design is a plain ServiceError, which attempt throws", async () => {
    const Quota = errorClass("quota", { status: 429 });
    const { caught, client } = await throwing(built, new Quota("too much", { meta: { left: 0 } }));
    expect(caught.constructor).toBe(ServiceError);
    expect(caught).toMatchObject({ name: "quota", status: 429, message: "too much", meta: { left: 0 } });
    await expect(attempt(client.things.fail(payload))).rejects.toMatchObject({ name: "quota" });
  });
});

const built = formats.standard;
const { NotFoundError } = built.exports;

describe("the body", () => {
  const flags = { id: expect.stringMatching(/^[\w-]{8}$/), temporary: false, timeout: false, fault: false };
  const message = "query.limit must be at most 100; body.name is missing";
  const issues = [
    {
      in: "query",
      path: ["limit"],
      field: ["limit"],
      name: "invalid_range",
      message: "query.limit must be at most 100",
    },
    { in: "body", path: ["name"], field: ["name"], name: "missing_field", message: "body.name is missing" },
  ];

  test("holds all of a request's problems", async () => {
    const { send } = await throwing(built, null);
    expect((await send("POST /fail?limit=101", {})).json).toEqual({ name: "invalid_range", message, ...flags, issues });
  });

  test("is RFC 9457's in the problem format, for the framework's errors too", async () => {
    const { send } = await throwing(formats.problem, null);
    const { json, headers } = await send("POST /fail?limit=101", {});
    expect(headers.get("content-type")).toBe("application/problem+json");
    expect(json).toEqual({
      type: "about:blank",
      title: "Bad Request",
      status: 400,
      detail: message,
      name: "invalid_range",
      ...flags,
      issues,
    });
    expect((await send("GET /nowhere")).json).toMatchObject({ title: "Not Found", name: "route_not_found" });
  });

  test("of merged errors is the first one's, with all the messages", async () => {
    const merged = mergeErrors(
      new NotFoundError("one", { meta: { id: 1n } }),
      undefined,
      new ServiceError("other", "two"),
    );
    const { caught } = await throwing(built, merged);
    expect([caught instanceof NotFoundError, caught.message]).toEqual([true, "one; two"]);
  });
});

describe("faults", () => {
  test("an accident is hidden from the caller, and logged under the id that the caller got", async () => {
    const accident = new Error("the password is wrong");
    const { wire, logged } = await throwing(built, accident);
    expect(wire.json).toMatchObject({ name: "fault", fault: true });
    expect(wire.text).not.toContain("password");
    expect(logged[0]).toMatchObject({ id: wire.json.id, error: accident });
  });

  test("another service's error is not passed on", async () => {
    const theirs = (await throwing(built, new NotFoundError("theirs", { meta: { id: 1n } }))).caught;
    expect((await throwing(built, theirs)).wire.status).toBe(500);
  });

  test("a designed error whose data does not fit is a fault", async () => {
    const { wire, logged } = await throwing(built, new NotFoundError("gone", { meta: {} }));
    expect(wire.json.name).toBe("fault");
    expect(String(logged[0]?.error)).toMatch(/\bid\b/);
  });
});

describe("hooks", () => {
  test("formatError shapes designed errors, accidents and the framework's own", async () => {
    const formatError = (error: ServiceError) => ({
      status: error.issues.length > 0 ? 422 : error.status,
      headers: { "X-Shaped": "1" },
      body: { code: error.name },
    });
    const { wire, send, caught } = await throwing(built, new Error("accident"), { formatError });
    expect([wire.status, wire.json, wire.headers.get("x-shaped")]).toEqual([500, { code: "fault" }, "1"]);
    expect(caught).toMatchObject({ name: "fault", status: 500 });
    expect(await send("POST /fail", {})).toMatchObject({ status: 422, json: { code: "missing_field" } });
    expect(await send("GET /nowhere")).toMatchObject({ status: 404, json: { code: "route_not_found" } });
    const wrongVerb = await send("GET /fail");
    expect([wrongVerb.json, wrongVerb.headers.get("allow")]).toEqual([
      { code: "method_not_allowed" },
      expect.stringContaining("POST"),
    ]);
    const designed = await throwing(built, new NotFoundError("gone", { meta: { id: 1n } }), { formatError });
    expect(designed.wire.json).toEqual({ code: "not_found" });
  });

  test.each([
    ["returns nothing", () => undefined],
    ["throws", () => JSON.parse("{")],
  ])("a formatError that %s leaves the standard response", async (_, formatError) => {
    const { caught } = await throwing(built, new NotFoundError("gone", { meta: { id: 1n } }), { formatError });
    expect(caught).toBeInstanceOf(NotFoundError);
  });

  test("onError sees each error once, an accident as its cause, and may fail", async () => {
    const seen: unknown[] = [];
    const onError = async (error: ServiceError, ctx: { method: string }) => {
      seen.push([error.name, error.cause, ctx.method]);
      throw new Error("the tracker is down");
    };
    const { send, wire } = await throwing(built, "accident", { onError });
    await send("POST /fail", {});
    expect(wire.status).toBe(500);
    expect(seen).toEqual([
      ["fault", "accident", "fail"],
      ["fault", "accident", "fail"],
      ["missing_field", undefined, "fail"],
    ]);
  });
});
