// Idempotency keys on every transport.
import { ServiceError } from "goats";
import { api, bearer, error, method, service } from "goats/dsl";
import { memoryStore } from "goats/idempotency";
import { noopLogger } from "goats/log";
import { describe, expect, test, vi } from "vitest";
import * as z from "zod";
import { build } from "../support/build.js";
import { everywhere, transports, type Transport } from "./transports.js";

const keyed = (idempotencyKey: "optional" | "required") =>
  method({
    description: "Pays.",
    payload: z.strictObject({ cents: z.int().optional(), on: z.date().optional() }),
    result: { total: z.int() },
    errors: [error("short", { status: 402, meta: { lacking: z.int() } })],
    idempotencyKey,
    http: `POST /bank/${idempotencyKey}`,
  });
const methods = { optional: keyed("optional"), required: keyed("required") };
const gen = await build(
  api("bank", { security: [bearer("jwt")], services: [service("bank", { ...everywhere, methods })] }),
);

function bank(transport: Transport, store = memoryStore()) {
  const run = vi.fn((_payload, _ctx): unknown => ({ total: run.mock.calls.length }));
  const jwt = vi.fn((): object | undefined => ({}));
  const server = gen.createServer({
    services: { bank: { optional: run, required: run } },
    auth: { jwt },
    idempotency: { store, scope: () => "ada" },
    log: noopLogger,
  });
  function call(key?: string, payload = {}, { name = "optional", by = transport } = {}) {
    const headers = { authorization: "Bearer token", ...(key !== undefined && { "idempotency-key": key }) };
    return by.call(server, name, payload, headers);
  }
  return { server, run, jwt, call };
}

describe.each(transports)("$name", (transport) => {
  test("a repeat gets the first result, on any transport, and another key or none runs the method", async () => {
    const { call, run } = bank(transport);
    const payload = { cents: 5, on: "2020-01-02T03:04:05.000Z" };
    expect(await call("a", payload)).toEqual({ result: { total: 1 } });
    for (const by of transports)
      expect(await call("a", payload, { by })).toEqual({ result: { total: 1 }, isReplay: true });
    for (const key of ["b", undefined, undefined]) await call(key, payload);
    expect(run.mock.calls.map(([, ctx]) => ctx.idempotencyKey)).toEqual(["a", "b", undefined, undefined]);
  });

  test("an error and a fault are replayed, and a temporary error is not", async () => {
    const { call, run } = bank(transport);
    for (const thrown of [new gen.exports.ShortError("no", { meta: { lacking: 3 } }), new Error("bug")]) {
      run.mockRejectedValueOnce(thrown);
      const { error } = await call(thrown.name);
      expect(await call(thrown.name)).toEqual({ error, isReplay: true });
    }
    run.mockRejectedValueOnce(new ServiceError("busy", "busy", { temporary: true }));
    expect([(await call("c")).error?.name, await call("c")]).toEqual(["busy", { result: { total: 4 } }]);
  });

  test("a key that is in use, reused, missing or malformed is refused", async () => {
    const { call, run } = bank(transport);
    let finish!: (result: unknown) => void;
    run.mockReturnValueOnce(new Promise((resolve) => (finish = resolve)));
    const first = call("a");
    await vi.waitFor(() => expect(run).toHaveBeenCalled(), 30_000);
    const refused = [
      call("a"),
      call("a", { cents: 1 }),
      call(undefined, {}, { name: "required" }),
      call("x".repeat(256)),
    ];
    expect((await Promise.all(refused)).map(({ error }) => [error?.name, error?.status])).toEqual([
      ["idempotency_key_in_use", 409],
      ["idempotency_key_reused", 422],
      ["idempotency_key_missing", 400],
      ["idempotency_key_invalid", 400],
    ]);
    finish({ total: 1 });
    expect([await first, run.mock.calls.length]).toEqual([{ result: { total: 1 } }, 1]);
  });

  test("a caller who has lost access gets no stored answer", async () => {
    const { server, call, jwt } = bank(transport);
    await call("a");
    server.useEndpoint(() => () => Promise.reject(new ServiceError("closed", "closed")));
    expect(await call("a")).toEqual({ error: expect.objectContaining({ name: "closed" }) });
    jwt.mockReturnValue(undefined);
    expect((await call("a")).error?.status).toBe(401);
  });

  test("with the store down, a keyed call is 503 and does not run", async () => {
    const { call, run } = bank(transport, { ...memoryStore(), claim: () => Promise.reject(new Error("down")) });
    expect((await call("a")).error).toMatchObject({ name: "idempotency_unavailable", status: 503 });
    expect(run).not.toHaveBeenCalled();
  });
});
