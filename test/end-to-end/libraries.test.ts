// Schemas that other libraries make, as their users write them.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { build } from "../support/build.js";
import { compile } from "../support/compile.js";
import { refusal, run } from "./running.js";

const built = await build(readFileSync(new URL("designs/libraries.ts", import.meta.url), "utf8"));
const { schemas } = built.openapi.components;
let seen;
const keep = (payload) => (seen = payload);
const add = (user) => ({ id: 1, key: crypto.randomUUID(), role: "guest", ...user });
const { client, send } = await run(built, { shop: { add, change: keep, submit: keep, upload: keep, adopt: keep } });

test("they compile unchanged", async () => {
  expect(built.diagnostics).toEqual([]);
  expect(await compile([built.dir], { compilerOptions: { declaration: false } })).toEqual([]);
});

test("drizzle-zod: a row travels, with its table's limits, names and descriptions", async () => {
  const user = {
    balance: "1.50",
    visits: 2n ** 60n,
    score: 0.5,
    active: null,
    tags: ["a"],
    settings: { a: [1] },
    home: [1, 2],
    born: "2000-01-01",
    seenAt: new Date(5),
  };
  expect(await client.shop.add({ ...user, email: "A@b.co" })).toMatchObject({ ...user, id: 1, email: "a@b.co" });
  await expect(client.shop.add({ email: "a".repeat(81) })).rejects.toEqual(refusal("invalid_length"));
  expect(schemas.User.description).toBe("A row of users");
  expect(schemas.NewUser.properties.email.description).toBe("Where we write");
});

test("drizzle-zod: coerced columns read text, and a binary column is a Buffer", async () => {
  await send("POST /forms", { email: "a", score: "2", active: "false", seenAt: "2030-01-31" });
  expect(seen).toEqual({ email: "a", score: 2, active: false, seenAt: new Date("2030-01-31") });
  expect((await send("POST /files", { data: "aGk=" })).json).toEqual({ data: "aGk=" });
  expect(seen.data).toStrictEqual(Buffer.from("hi"));
});

test("zod-to-openapi: names, descriptions, examples and marks reach the document", () => {
  const $ref = "#/components/schemas/PetId";
  expect(schemas.PetId).toMatchObject({ format: "uuid", description: "Names a pet", readOnly: true });
  expect(schemas.Pet.description).toBe("An animal");
  expect(schemas.Pet.properties).toEqual({
    id: { $ref },
    mother: { $ref },
    father: { anyOf: [{ $ref }, { type: "null" }], description: "Its father" },
    name: { type: "string", minLength: 1, description: "What it answers to", examples: ["Rex"], "x-sortable": true },
    short: expect.objectContaining({ format: "uuid", maxLength: 36, description: "Names a pet" }),
  });
  expect(schemas.Dog.properties.chip).toEqual({ type: "string", writeOnly: true, format: "password" });
});
