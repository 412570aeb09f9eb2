import { ServiceError } from "goats";
import { callInfo, ClientError } from "goats/client";
import { api, method, service } from "goats/dsl";
import { describe, expect, test } from "vitest";
import * as z from "zod";
import { build } from "../../support/build.js";
import { cut, deferred, drop, hang, json, recordingLog, scripted, standard, text, thrownBy } from "./servers.js";

const note = { payload: { id: z.string(), text: z.string().optional() }, result: z.string() };
const methods = {
  get: method({ ...note, http: "GET /{id}" }),
  put: method({ ...note, http: "PUT /{id}" }),
  remove: method({ ...note, http: "DELETE /{id}" }),
  post: method({ ...note, http: "POST /{id}" }),
  patch: method({ ...note, http: "PATCH /{id}" }),
  safePost: method({ ...note, idempotent: true, http: "POST /{id}/safe" }),
};
const { createClient } = await build(api("notes", { services: [service("notes", { methods })] }));

const id = { id: "a" };
const ok = json(200, "done");
const busy = (status = 503, after = "0") => text(status, "busy", { "retry-after": after });

describe("retries", () => {
  test.each([
    ["a dropped connection", drop],
    ["a cut body", cut],
    ...[429, 502, 503, 504].map((status) => [`a ${status}`, busy(status)] as const),
    ["a temporary error", json(409, standard("locked", { temporary: true }), { "retry-after": "0" })],
  ] as const)("follow %s", async (_, step) => {
    const { url, seen } = await scripted(step, ok);
    expect(await createClient({ url }).notes.get(id)).toBe("done");
    expect(seen).toHaveLength(2);
  });

  test.each([400, 404, 408, 500])("do not follow a %i", async (status) => {
    const { url, seen } = await scripted(busy(status), ok);
    expect(await thrownBy(createClient({ url }).notes.get(id))).toMatchObject({ status });
    expect(seen).toHaveLength(1);
  });

  test.each(Object.entries({ get: 3, put: 3, remove: 3, safePost: 3, post: 1, patch: 1 }))(
    "%s is sent %i times",
    async (name, times) => {
      const { url, seen } = await scripted(busy());
      expect(await thrownBy(createClient({ url }).notes[name](id))).toMatchObject({ status: 503, text: "busy" });
      expect(seen).toHaveLength(times);
    },
  );

  test("are counted by the call's option, else by the client's", async () => {
    const { url, seen } = await scripted(busy());
    const client = createClient({ url, retries: 0 });
    await thrownBy(client.notes.get(id, { retries: undefined }));
    expect(seen).toHaveLength(1);
    await thrownBy(client.notes.get(id, { retries: 4 }));
    expect(seen).toHaveLength(6);
  });

  test("send the body whole each time", async () => {
    const { url, seen } = await scripted(drop, busy(), ok);
    const long = "é".repeat(100_000);
    await createClient({ url }).notes.put({ id: "a", text: long });
    expect(seen.map(({ body }) => JSON.parse(body).text === long)).toEqual([true, true, true]);
  });

  test("wait at least as long as Retry-After asks", async () => {
    const { url } = await scripted(busy(429, "1"), ok);
    const start = performance.now();
    await createClient({ url }).notes.get(id);
    expect(performance.now() - start).toBeGreaterThan(990);
  });

  test.each(["3600", new Date(Date.now() + 3_600_000).toUTCString()])(
    "give up at once where Retry-After is past the deadline",
    async (after) => {
      const { url, seen } = await scripted(json(429, standard("too_many_requests"), { "retry-after": after }));
      const error = await thrownBy(createClient({ url }).notes.get(id));
      expect(error).toBeInstanceOf(ServiceError);
      expect(error.headers["retry-after"]).toBe(after);
      expect(seen).toHaveLength(1);
    },
  );

  test("end in a network error where nothing listens", async () => {
    const { url } = await scripted((response) => response.socket!.server.close() && response.destroy());
    const error = await thrownBy(createClient({ url, retries: 1 }).notes.get(id));
    expect(error).toBeInstanceOf(ClientError);
    expect(error).toMatchObject({ kind: "network", cause: { cause: { code: "ECONNREFUSED" } } });
  });
});

describe("time-outs and cancellation", () => {
  test.each([
    ["an answer that never starts", hang],
    ["a body that never ends", (response) => response.writeHead(200).write('"')],
  ])("a time-out ends %s", async (_, step) => {
    const { url } = await scripted(step);
    const error = await thrownBy(createClient({ url, timeout: 150 }).notes.get(id));
    expect(error).toMatchObject({
      name: "ClientError",
      kind: "timeout",
      message: expect.stringMatching(/notes\.get.*150 ms/),
    });
  });

  test("a POST that timed out is not repeated, even with a fetch that ignores the signal", async () => {
    let sent = 0;
    const fetch = () => new Promise(() => sent++);
    expect(await thrownBy(createClient({ fetch, timeout: 20 }).notes.post(id))).toMatchObject({ kind: "timeout" });
    expect(sent).toBe(1);
  });

  test.each([0, Infinity, 2 ** 40])("a timeout of %d means none", async (timeout) => {
    const { url } = await scripted((...args) => setTimeout(ok, 20, ...args));
    expect(await createClient({ url, timeout }).notes.get(id)).toBe("done");
  });

  test("an abort during back-off stops at once, with its reason", async () => {
    const { url, seen } = await scripted(busy(503, "3600"));
    const controller = new AbortController();
    const onResponse = () => void setTimeout(() => controller.abort("enough"), 50);
    const call = createClient({ url, timeout: 0, onResponse }).notes.get(id, { signal: controller.signal });
    expect(await thrownBy(call)).toBe("enough");
    expect(seen).toHaveLength(1);
  });

  test("an abort closes the connection", async () => {
    const controller = new AbortController();
    const closed = deferred();
    const { url } = await scripted((response) => response.on("close", closed.resolve) && controller.abort());
    const error = await thrownBy(createClient({ url }).notes.get(id, { signal: controller.signal }));
    expect(error.name).toBe("AbortError");
    await closed.promise;
  });

  test("a call that is already aborted sends nothing", async () => {
    const { url, seen } = await scripted(ok);
    expect(await thrownBy(createClient({ url }).notes.get(id, { signal: AbortSignal.abort("no") }))).toBe("no");
    expect(seen).toEqual([]);
  });
});

test("the log and a custom fetch learn each try's route, and the log none of its values", async () => {
  const { url } = await scripted(drop, ok);
  const { log, lines } = recordingLog();
  const infos = [];
  const spy = (request) => infos.push(callInfo(request)) && fetch(request);
  await createClient({ url, log, fetch: spy }).notes.get({ id: "private", text: "private" });
  const about = { service: "notes", method: "get", route: "/{id}" };
  expect(infos).toEqual([0, 1].map((retry) => ({ ...about, retry })));
  expect(lines).toEqual([
    { level: "error", message: "call", ...about, retry: 0, ms: expect.any(Number) },
    { level: "info", message: "call", ...about, retry: 1, status: 200, ms: expect.any(Number) },
  ]);
});
