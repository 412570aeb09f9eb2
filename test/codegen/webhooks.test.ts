import { api, method, service, webhook } from "goats/dsl";
import { expect, test } from "vitest";
import * as z from "zod";
import { diffDocuments } from "../../codegen/diff/diff.js";
import { generate } from "../../codegen/index.js";
import { compile } from "../support/compile.js";
import { documentOf, json, object, opened, roundTrip } from "./import/round-trip.js";

const Invoice = z.object({ id: z.string(), note: z.string().default("") }).meta({ id: "Invoice" });
const services = [service("bills", { methods: { add: method({ payload: Invoice, http: "POST /" }) } })];
const sending = (webhooks: Record<string, ReturnType<typeof webhook>>) =>
  generate(api("billing", { webhooks, services }));
const paid = (payload: z.ZodType) => sending({ paid: webhook({ payload, description: "Paid." }) });

test("a design with no webhook gets no file for them", async () => {
  expect((await sending({})).files.filter(({ path, contents }) => /webhook/i.test(path + contents))).toEqual([]);
});

test("importing the document gives the design back", async () => {
  const document = documentOf(await paid(Invoice));
  const { generated, notes } = await roundTrip(document);
  expect([documentOf(generated).root.value, notes]).toEqual([document.root.value, []]);
});

test("another kind of webhook is imported as the data, with a note", async () => {
  const post = { requestBody: json(object({ id: { type: "string" } })), responses: { 200: { description: "OK" } } };
  const { source, notes, generated } = await roundTrip(
    opened({ paths: {}, webhooks: { "new pet": { post }, ping: { get: {} } } }),
  );
  expect(source).toContain("new_pet: webhook(");
  expect(notes.filter(({ kind }) => kind === "contract").map(({ message }) => message)).toEqual([
    expect.stringContaining("as the data of"),
    expect.stringContaining("left out"),
  ]);
  expect(await compile(generated.dir)).toEqual([]);
});

test("diff judges an event as something that callers read", async () => {
  const levels = async (after: ReturnType<typeof generate>) =>
    diffDocuments(documentOf(await paid(z.object({ id: z.string() }))), documentOf(await after)).map(
      ({ level, code, operation }) => `${level} ${code} ${operation}`,
    );
  expect(await levels(paid(z.object({ id: z.string(), more: z.int() })))).toEqual([
    "safe field-added webhook POST paid",
  ]);
  expect(await levels(paid(z.object({})))).toEqual(["breaking field-removed webhook POST paid"]);
  expect(await levels(sending({}))).toEqual(["breaking operation-removed webhook POST paid"]);
});

test("an audience hides an event and its types", async () => {
  const { files } = await sending({
    audit: webhook({ payload: z.object({}).meta({ id: "Audit" }), audience: "admin" }),
  });
  const text = (name: string) => files.find(({ path }) => path === name)!.contents;
  expect(text("openapi.json")).not.toMatch(/audit/i);
  expect(text("openapi.admin.json")).toContain("#/components/schemas/Audit");
});

test.each([
  [{ unknown: webhook({ payload: z.int() }) }, "invalid-name"],
  [{ scan: webhook({ payload: z.file() }) }, "misplaced-binary"],
  [{ ping: webhook({} as never) }, "missing-option"],
  [{ ping: webhook({ payload: z.object({}).meta({ id: "WebhookEvent" }) }) }, "name-clash"],
])("design error %#", async (webhooks, code) => {
  expect((await sending(webhooks)).diagnostics.map((each) => each.code)).toEqual([code]);
});

test("a type with a one-way step keeps its name where only an event has it", async () => {
  const Note = z.object({ text: z.string().transform(String).pipe(z.string()) }).meta({ id: "Note" });
  expect(documentOf(await paid(Note)).root.value).toHaveProperty("components.schemas.Note");
});
