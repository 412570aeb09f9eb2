import { randomBytes } from "node:crypto";
import { attempt } from "goats/client";
import { noopLogger } from "goats/log";
import { serve } from "goats/node";
import { expect, onTestFinished, test } from "vitest";
import { createClient } from "../gen/client.js";
import { createGrpcClient, NotFoundError } from "../gen/grpc.js";
import { signToken } from "./auth.js";
import { createCellar } from "./server.js";

const key = randomBytes(32);

async function open(scopes = ["read", "write"], signingKey = key) {
  const jwt = await signToken(signingKey, "owner", scopes);
  return createClient({ fetch: createCellar(key, noopLogger()).fetch, credentials: { jwt } });
}

test("pages through the bottles, and adds a repeated one once", async () => {
  const { storage } = await open();
  for (const name of ["a", "b", "b", "c"]) await storage.add({ bottle: { name, vintage: 2020 }, requestKey: name });
  const names = [];
  for await (const { name } of storage.list.all({ limit: 2 })) names.push(name);
  expect(names).toEqual(["a", "b", "c"]);
});

test("the sommelier picks the oldest bottle that fits, or says how many did not", async () => {
  const { storage, sommelier } = await open();
  const grapes = [{ variety: " Syrah", percent: 100 }];
  await storage.add({ bottle: { name: "young", vintage: 2020, grapes } });
  const { bottle } = await storage.add({ bottle: { name: "old", vintage: 1990, grapes } });
  expect(await sommelier.pick({ varieties: ["SYRAH"] })).toEqual({ id: bottle.id, name: "old" });
  const { error } = await attempt(sommelier.pick({ color: "white" }));
  expect(error?.body).toEqual({ considered: 2 });
});

test("refuses a token that lacks the scope, or that another key signed", async () => {
  const bottle = { name: "a", vintage: 2020 };
  await expect((await open(["read"])).storage.add({ bottle })).rejects.toMatchObject({ status: 403 });
  await expect((await open(["write"], randomBytes(32))).storage.add({ bottle })).rejects.toMatchObject({ status: 401 });
});

test("gRPC serves the same bottles", async () => {
  const running = await serve(createCellar(key, noopLogger()), { port: 0, grpc: { port: 0 } });
  onTestFinished(() => running.close());
  const credentials = { jwt: await signToken(key, "owner", ["read", "write"]) };
  const { storage } = createGrpcClient({ url: running.grpcUrl, credentials });
  const { bottle } = await storage.add({ bottle: { name: "a", vintage: 2020 } });
  const shown = await createClient({ url: running.url, credentials }).storage.show({ id: bottle.id });
  expect([await storage.show({ id: bottle.id }), shown.value]).toEqual([shown, bottle]);
  await storage.remove({ id: bottle.id });
  await expect(storage.show({ id: bottle.id })).rejects.toBeInstanceOf(NotFoundError);
});
