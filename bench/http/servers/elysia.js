import { Elysia, t } from "elysia";
import { rows } from "./data.js";

const text = (minLength, maxLength) => t.String({ minLength, maxLength });
// `t.Integer` and `t.UnionEnum` have defaults, which cost Elysia a walk over each value.
const oneOf = (...values) => t.Union(values.map((value) => t.Literal(value)));
const digits = t
  .Transform(t.String({ pattern: "^[+-]?\\d{1,15}$" }))
  .Decode(Number)
  .Encode(String);
const integer = (minimum, maximum) => t.Number({ multipleOf: 1, minimum, ...(maximum && { maximum }) });
const Item = t.Object({
  sku: t.String({ pattern: "^[A-Z]{3}-\\d{5}$" }),
  name: text(1, 100),
  description: text(0, 2000),
  brand: text(1, 100),
  category: oneOf("office", "kitchen", "garden"),
  condition: oneOf("new", "used"),
  country: t.String({ pattern: "^[A-Z]{2}$" }),
  material: text(0, 100),
  warehouse: text(0, 100),
  note: text(0, 200),
  price: t.Number({ minimum: 0 }),
  weight: t.Number({ minimum: 0 }),
  width: integer(1, 1000),
  height: integer(1, 1000),
  depth: integer(1, 1000),
  stock: integer(0),
  isFragile: t.Boolean(),
  isListed: t.Boolean(),
  tags: t.Array(text(0, 20), { maxItems: 10 }),
  ratings: t.Array(integer(1, 5), { maxItems: 100 }),
});

/** A result is checked for its types and stripped, as in goats, and not for its bounds. */
function typesOf(schema) {
  if (schema.anyOf) return t.String();
  if (schema.type === "array") return t.Array(typesOf(schema.items));
  if (schema.type !== "object") return { string: t.String, number: t.Number, boolean: t.Boolean }[schema.type]();
  return t.Object(Object.fromEntries(Object.entries(schema.properties).map(([name, each]) => [name, typesOf(each)])));
}

const app = new Elysia({ serve: { maxRequestBodySize: 2 ** 20 } })
  .get("/add/:left/:right", async ({ params }) => ({ sum: params.left + params.right }), {
    params: t.Object({ left: digits, right: digits }),
    response: t.Object({ sum: t.Number() }),
  })
  .post("/items", async ({ body }) => ({ sku: body.sku }), { body: Item, response: t.Object({ sku: t.String() }) })
  .get("/items", async () => rows, { response: typesOf(t.Array(Item)) })
  .listen({ port: 0, hostname: "127.0.0.1" });
process.send(app.server.port);
