import { expect, test } from "vitest";
import { generate } from "../../../codegen/index.js";
import { bodies } from "../../end-to-end/designs/bodies.js";
import { documentOf, json, object, opened, ref, roundTrip } from "./round-trip.js";

const string = { type: "string" };
const binary = { schema: { type: "string", format: "binary" } };
const pet = { schema: ref("Pet") };
const problem = { schema: ref("Problem") };
const each = (media: object, ...types: string[]) => Object.fromEntries(types.map((type) => [type, media]));
const response = (content: object) => ({ description: "OK", content });

const schemas = {
  Pet: object(
    { id: { ...string, xml: { attribute: true } }, tags: { type: "array", items: string, xml: { wrapped: true } } },
    "id",
  ),
  Problem: object({ code: string }, "code"),
};
const paths = {
  "/choice": {
    post: {
      requestBody: { content: { ...each(pet, "application/json", "application/xml"), "image/png": binary } },
      responses: { 200: response({ "application/json": pet, "text/csv": { schema: string }, "application/pdf": {} }) },
    },
  },
  "/aliases": {
    post: {
      requestBody: {
        required: true,
        content: each(pet, "text/json", "application/*+json", "application/json", "multipart/form-data"),
      },
      responses: {
        "2XX": response(each(pet, "text/plain", "application/json", "text/json")),
        "4XX": response(each(problem, "*/*")),
        "5XX": response({ ...each(problem, "application/json", "application/xml"), "text/html": {} }),
      },
    },
  },
  "/statuses": {
    put: {
      requestBody: { content: { "application/zip": binary } },
      responses: {
        200: response({ "application/pdf": binary }),
        202: response({ "application/json": pet }),
        404: { description: "None", ...json(ref("Problem")) },
        default: { description: "Failure", ...json(ref("Problem")) },
      },
    },
  },
  "/default": { get: { responses: { default: response({ "*/*": pet }) } } },
};

test("bodies, ranges and XML names import whole", async () => {
  const { operations, unlisted, changes, source } = await roundTrip(opened({ paths, components: { schemas } }));
  expect(operations.flatMap(({ notes }) => notes.filter(({ kind }) => kind === "contract"))).toEqual([]);
  expect([unlisted, changes.filter(({ level }) => level !== "safe")]).toEqual([[], []]);
  for (const code of [
    'png: "image/png"',
    "optionalBody: true",
    'status: "default"',
    'status: "5XX"',
    'xml: { name: "Pet" }',
  ])
    expect(source).toContain(code);
});

test("a result in a format with no codec is bytes that keep their schema", async () => {
  const get = { responses: { 200: response(each(pet, "text/csv", "application/json", "image/png")) } };
  const { operations, changes, source } = await roundTrip(
    opened({ paths: { "/a": { get } }, components: { schemas } }),
  );
  expect([operations[0]!.isWhole, changes.filter(({ level }) => level !== "safe")]).toEqual([true, []]);
  expect(source).toContain('csv: byteStream().optional().meta({ represents: "json" })');
  expect(source).toContain('png: "image/png"');
});

test("an error in a format with no codec is bytes too, and one error for all such formats", async () => {
  const responses = {
    204: response({}),
    400: response(each(problem, "application/json", "text/csv", "application/x-yaml")),
    404: response({ "image/png": binary }),
  };
  const paths = {
    "/a": { get: { responses } },
    "/b": { get: { responses: { ...responses, 410: response({ "image/*": {} }) } } },
  };
  const { operations, changes, source } = await roundTrip(opened({ paths, components: { schemas } }));
  expect(operations.map(({ isWhole }) => isWhole)).toEqual([true, false]);
  expect(changes.filter(({ level, subject }) => level !== "safe" && subject.includes("/a"))).toEqual([]);
  expect(source).toMatch(
    /bytes\(\).meta\({ represents: "bad_request" }\),\s+contentType: \["text\/csv", "application\/x-yaml"\]/,
  );
  expect(source).toMatch(/body: bytes\(\),\s+contentType: "image\/png"/);
});

test.each(["application/yaml", "text/csv"])("a request in %s is not whole without its codec", async (mediaType) => {
  const post = { requestBody: { content: each(pet, "application/json", mediaType) }, responses: { 204: response({}) } };
  const { operations, changes } = await roundTrip(opened({ paths: { "/a": { post } }, components: { schemas } }));
  expect([operations[0]!.isWhole, changes.filter(({ level }) => level !== "safe")]).toEqual([false, []]);
  expect(operations[0]!.notes).toContainEqual(
    expect.objectContaining({ kind: "contract", message: expect.stringContaining(`no codec for ${mediaType}`) }),
  );
});

test.each([200, 404])("a bound on the raw bytes of a %i is a difference", async (status) => {
  const bounded = response({ "image/png": { schema: { ...binary.schema, maxLength: 3 } } });
  const get = { responses: { 204: response({}), [status]: bounded } };
  const { operations, unlisted } = await roundTrip(opened({ paths: { "/a": { get } } }));
  expect([operations[0]!.isWhole, unlisted]).toEqual([false, []]);
});

test("so is the format of an error's raw text", async () => {
  const encoded = response({ "application/octet-stream": { schema: { ...string, format: "byte" } } });
  const { operations, unlisted } = await roundTrip(
    opened({ paths: { "/a": { get: { responses: { 204: response({}), 404: encoded } } } } }),
  );
  expect([operations[0]!.isWhole, unlisted]).toEqual([false, []]);
});

test("so is a request's string as text/json, which a design would read with its quotes", async () => {
  const post = {
    requestBody: { content: each({ schema: string }, "application/json", "text/json") },
    responses: { 204: response({}) },
  };
  const { operations } = await roundTrip(opened({ paths: { "/a": { post } } }));
  expect(operations[0]!.isWhole).toBe(false);
});

test("a schema that no codec could apply is still a difference", async () => {
  const post = {
    requestBody: { content: each(pet, "application/json", "image/png") },
    responses: { 204: response({}) },
  };
  const { operations, unlisted } = await roundTrip(opened({ paths: { "/a": { post } }, components: { schemas } }));
  expect([operations[0]!.isWhole, unlisted]).toEqual([false, []]);
});

test("a design that has them all is unchanged by generate, import, generate", async () => {
  const { changes, notes, source } = await roundTrip(documentOf(await generate(bodies)));
  expect([changes, notes.filter(({ kind }) => kind === "contract")]).toEqual([[], []]);
  expect(source).toContain('icon: "image/x-icon"');
  expect(source).toContain('represents: "pet"');
  expect(source).toContain('represents: "gone"');
});
