import { echo, json, object, ref } from "./round-trip.js";

const string = { type: "string" };
const date = { type: "string", format: "date-time" };
export const nasty = '*/ `${x}` {{x}} "q" \\ \u2028 </script>\nline';

const schemas = {
  Tree: object({ children: { type: "array", items: ref("Tree") }, owner: ref("Owner") }),
  Owner: object({ tree: { anyOf: [ref("Tree"), { type: "null" }] } }),
  Json: {
    anyOf: [string, { type: "array", items: ref("Json") }, { type: "object", additionalProperties: ref("Json") }],
  },
  Add: object({ op: { const: "add" }, left: ref("Expr"), right: { oneOf: [ref("Add"), ref("Lit")] } }, "op", "left"),
  Expr: { oneOf: [ref("Add"), ref("Lit")], discriminator: { propertyName: "op" } },
  Lit: object({ op: { const: "lit" }, value: { type: "number" } }, "op", "value"),
  Holder: object({ alias: ref("Alias"), kind: { const: "holder" } }, "kind"),
  Alias: ref("Holder"),
  ViaAlias: { oneOf: [ref("Alias"), object({ kind: { const: "other" } }, "kind")] },
  Part: object({ whole: { allOf: [ref("Part"), object({ size: { type: "integer" } })] } }),
  Base: object({ name: string, kids: { type: "array", items: ref("Child") } }, "name"),
  Child: { allOf: [ref("Base"), object({ age: { type: "integer" } }, "age")] },
  Pet: {
    oneOf: [ref("Cat"), ref("Dog")],
    discriminator: { propertyName: "type", mapping: { cat: "#/components/schemas/Cat" } },
  },
  Cat: object({ type: string, lives: { type: "integer" } }, "type"),
  Dog: object({ type: string }, "type"),
  Account: object(
    { id: { ...string, readOnly: true }, password: { ...string, writeOnly: true }, name: string },
    "id",
    "password",
  ),
  When: { anyOf: [object({ at: date }), object({ at: string })] },
  Date: object({
    at: { ...date, default: "2020-01-02T03:04:05Z" },
    data: { ...string, contentEncoding: "base64", default: "AQI=" },
  }),
  RegExp: { ...string, pattern: "^\\p{L}+/(?<x>a)?$" },
  "404": { enum: ["红", "a b", "", "it's"], description: nasty },
  userId: string,
  UserID: { type: "integer" },
  ThingsService: object({ "content-type": string, constructor: string, "2fa": { ...string, default: nasty } }),
  ThingsThenThingsPayload: string,
  TreeInput: string,
  NotFoundError: object({ reason: string }),
  z: string,
  红: string,
};

/** A valid document that is hard to say in code: recursion, clashing names, text that looks like code. */
export const awkward = {
  info: { title: "2 * API", version: "1", description: nasty },
  components: { schemas },
  paths: {
    ...Object.fromEntries(
      Object.keys(schemas).map((name, index) => [
        `/schemas/${index}`,
        echo(ref(encodeURIComponent(name)), { operationId: `echo ${name}` }),
      ]),
    ),
    "/things/{thing-id}": {
      put: {
        tags: ["things", "more"],
        operationId: "then",
        parameters: [
          { name: "thing-id", in: "path", required: true, schema: { oneOf: [{ type: "integer" }, string] } },
          { name: "thing_id", in: "query", schema: string },
          { name: "X-Thing-Id", in: "header", schema: string },
          { name: "body", in: "query", schema: { type: "array", items: { type: "integer" } } },
        ],
        requestBody: json(object({ thingId: string }, "thingId")),
        responses: {
          200: { description: "OK", headers: { ETag: { schema: string } }, ...json(ref("Tree")) },
          304: { description: "Unchanged", headers: { etag: { schema: string } } },
          404: { description: "Not found", content: { "application/problem+json": { schema: ref("NotFoundError") } } },
        },
      },
    },
    "/a": {
      get: {
        tags: ["default"],
        operationId: "get",
        responses: { 204: { description: "" }, 404: { description: "Not found" } },
      },
    },
    "/b": { get: { tags: ["Default"], operationId: "get", responses: { 204: { description: "" } } } },
    "/c": { get: { tags: ["api"], responses: { 204: { description: "" } } } },
  },
};
