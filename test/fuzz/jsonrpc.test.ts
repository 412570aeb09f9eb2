import { api, method, service } from "goats/dsl";
import { noopLogger } from "goats/log";
import { expect, test } from "vitest";
import * as z from "zod";
import { build } from "../support/build.js";
import { bytesOf, damaged, fuzz, leak } from "./mutations.js";

const echoing = (type) => method({ payload: type, result: type });
const methods = {
  named: echoing(z.looseObject({ id: z.int() })),
  pair: echoing(z.tuple([z.int(), z.date()])),
  one: echoing(z.string()),
};
const gen = await build(api("fuzz", { services: [service("echo", { jsonrpc: true, methods })] }));
const echo = (payload: unknown) => payload;
const server = gen.createServer({ services: { echo: { named: echo, pair: echo, one: echo } }, log: noopLogger() });

const calls = [
  '{"jsonrpc":"2.0","id":9007199254740993,"method":"named","params":{"id":1,"a":["\\"id\\":2"]}}',
  '{"jsonrpc":"2.0","method":"pair","params":[1,"2030-01-31T09:30:00Z"],"id":"a"}',
  '{"id":1.5e3,"jsonrpc":"2.0","method":"echo.one","params":["a"]}',
  '{"jsonrpc":"2.0","method":"one","params":["a"]}',
];

test("a damaged envelope gets a well-formed answer, with its own ids and no fault", async () => {
  const codes = new Set<unknown>();
  await fuzz(damaged([...calls, `[${calls.join()}]`]), 1000, async (body) => {
    const response = await server.fetch("/rpc/echo", { method: "POST", body: bytesOf(body) });
    if (response.status === 204) return;
    const text = await response.text();
    expect([response.status, text]).toEqual([200, expect.not.stringMatching(leak)]);
    for (const { jsonrpc, id, ...rest } of [JSON.parse(text)].flat()) {
      expect([jsonrpc, Object.keys(rest).join()]).toEqual(["2.0", expect.stringMatching(/^(result|error)$/)]);
      if (id !== null)
        expect([JSON.parse(new TextDecoder().decode(bytesOf(body)))].flat().map((sent) => sent?.id)).toContainEqual(id);
      codes.add(rest.error?.code);
    }
  });
  expect(codes).toEqual(new Set([undefined, -32700, -32600, -32601, -32602]));
});
