import { inspect } from "node:util";
import { attempt } from "goats/client";
import { recordingLogger } from "goats/log";
import { expect, test } from "vitest";
import { createClient } from "../gen/client.js";
import { createServer } from "../gen/server.js";
import { calc } from "./services/calc.js";

const server = createServer({ services: { calc } });
const client = createClient({ fetch: server.fetch });

test("adds and divides", async () => {
  expect(await client.calc.add({ left: 1, right: 2 })).toBe(3);
  expect(await client.calc.divide({ left: 1, right: 4 })).toBe(0.25);
});

test("division by zero is a designed error", async () => {
  const { error } = await attempt(client.calc.divide({ left: 1, right: 0 }));
  expect(error).toMatchObject({ name: "division_by_zero", status: 422 });
});

test("an operand that is no integer is a 400 that names it", async () => {
  const response = await server.fetch(new Request("http://localhost/add/1/d"));
  expect(response.status).toBe(400);
  expect(await response.json()).toMatchObject({
    name: "invalid_field_type",
    issues: [{ in: "path", path: ["right"] }],
  });
});

test("what a service throws goes to the log, and the caller gets only its id", async () => {
  const log = recordingLogger();
  const broken = createServer({ services: { calc: { ...calc, add: () => Promise.reject(new Error("secret")) } }, log });
  const response = await broken.fetch(new Request("http://localhost/add/1/2"));
  const body = await response.text();
  expect(response.status).toBe(500);
  expect(body).not.toContain("secret");
  expect(inspect(log.entries, { depth: 9 })).toContain(JSON.parse(body).id);
  expect(inspect(log.entries, { depth: 9 })).toContain("secret");
});
