// A design, and an Express server for it that is written by hand and has a switch for each fault.
import express from "express";
import { api, apiKey, bearer, error, method, service } from "goats/dsl";
import { once } from "node:events";
import { createServer, type RequestListener } from "node:http";
import type { AddressInfo } from "node:net";
import { onTestFinished } from "vitest";
import * as z from "zod";

const fields = {
  name: z.string().min(1).max(30),
  price: z.int().min(0).max(1000),
  colour: z.enum(["red", "green", "blue"]),
  email: z.email().optional(),
  tags: z.array(z.string().max(8)).max(3).optional(),
  size: z.object({ width: z.int().min(1) }).optional(),
};
const Item = z.object({ id: z.uuid(), ...fields, addedAt: z.date() }).meta({ id: "Item" });
const NotFound = error("not_found", { status: 404, body: z.object({ reason: z.string() }) });
const id = z.uuid();

export const design = api("shop", {
  security: [bearer("jwt")],
  services: [
    service("items", {
      methods: {
        add: method({
          payload: fields,
          result: Item,
          idempotencyKey: "optional",
          http: { route: "POST /items", status: 201 },
        }),
        list: method({
          payload: {
            limit: z.int().min(1).max(50).default(10),
            cursor: z.string().optional(),
            q: z.string().optional(),
          },
          result: { items: z.array(Item), next: z.string().optional(), total: z.int() },
          paginate: { cursor: "cursor", next: "next", items: "items" },
          http: { route: "GET /items", response: { headers: { total: "X-Total" } } },
        }),
        show: method({ payload: { id }, result: Item, errors: [NotFound], http: "GET /items/{id}" }),
        remove: method({ payload: { id }, errors: [NotFound], http: "DELETE /items/{id}" }),
        watch: method({
          streamingResult: { stock: z.int().min(0) },
          security: [apiKey("key", { query: "key" })],
          http: "GET /stock",
        }),
      },
    }),
  ],
});

export const credentials = { jwt: "right-token/4711+a", key: "right key&4711" };

export async function listen(listener: RequestListener) {
  const server = createServer(listener).listen(0, "127.0.0.1");
  await once(server, "listening");
  const close = () => void server.close().closeAllConnections();
  onTestFinished(close);
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, close, server };
}

export function shop(fault = "") {
  const has = (name: string) => fault === name;
  const items = new Map<string, object>();
  const replies = new Map<string, object>();
  let count = 0;
  const store = (data: object) => {
    const item = {
      id: `00000000-0000-4000-8000-${String(++count).padStart(12, "0")}`,
      ...data,
      addedAt: "2030-01-01T00:00:00Z",
    };
    items.set(item.id, item);
    return item;
  };
  while (count < 25) store({ name: "Rope", price: count, colour: "red" });
  const input = z.object({
    name: z
      .string()
      .refine(
        (text) =>
          [...text].length >= (has("takes an empty name") ? 0 : 1) &&
          [...text].length <= (has("takes a long name") ? 31 : has("refuses the longest name") ? 29 : 30),
      ),
    price: (has("takes a fraction") ? z.number() : z.int())
      .min(has("takes a negative price") ? -1 : has("refuses a price of 0") ? 1 : 0)
      .max(1000),
    colour: has("takes any colour")
      ? z.string()
      : has("refuses a colour")
        ? z.enum(["red", "green"])
        : has("needs no colour")
          ? fields.colour.default("red")
          : fields.colour,
    email: has("takes any email") ? z.string().optional() : has("needs an optional field") ? z.email() : fields.email,
    tags: z
      .array(z.string().refine((text) => [...text].length <= 8))
      .max(has("takes too many tags") ? 9 : 3)
      .optional(),
    size: has("skips a nested check") ? z.object({ width: z.int() }).optional() : fields.size,
  });
  const app = express().set("env", "test").use(express.json());

  app.get("/stock", (req, res) => {
    if (req.query.key !== credentials.key) return void res.sendStatus(401);
    res.type(has("streams plain text") ? "text/plain" : "text/event-stream");
    for (const stock of [2, has("streams a bad message") ? -1 : 1, 0])
      res.write(`data: ${JSON.stringify({ stock })}\n\n`);
  });
  app.use((req, res, next) => {
    const { authorization } = req.headers;
    const isOpen = authorization === undefined ? has("needs no token") : has("takes any token");
    if (
      isOpen ||
      authorization === `Bearer ${credentials.jwt}` ||
      (has("lets anyone delete") && req.method === "DELETE")
    )
      next();
    else res.sendStatus(401);
  });
  app.post("/items", (req, res) => {
    const key = req.get("idempotency-key") ?? "";
    if (replies.has(key) && !has("ignores the key")) return void res.status(201).json(replies.get(key));
    const { data } = input.safeParse(req.body);
    if (!data) return void res.sendStatus(has("fails on bad input") ? 500 : 400);
    if (has("fails on a quote") && data.name.includes("'")) throw new Error("syntax error");
    if (has("fails on no tags") && data.tags?.length === 0) throw new Error("reduce of empty array");
    const item = store(data);
    replies.set(key, item);
    res.status(has("answers 200 for 201") ? 200 : 201).json(item);
  });
  app.get("/items", (req, res) => {
    const limit = Number(req.query.limit ?? 10);
    if (!has("takes any limit") && !(Number.isInteger(limit) && limit >= 1 && limit <= 50))
      return void res.sendStatus(400);
    if (has("cuts the connection") && limit === 50) return void req.socket.destroy();
    const from = Number(req.query.cursor ?? 0);
    const start = has("ignores the cursor") ? 0 : from;
    const page = [...items.values()].slice(start, start + limit);
    const isLast = start + limit >= items.size && !has("pages for ever");
    if (!has("omits a header")) res.set("x-total", has("sends a bad header") ? "many" : String(items.size));
    const next = has("repeats a cursor") ? "1" : isLast ? undefined : String(from + limit);
    res.json({ items: has("sends null for a list") ? null : page, next });
  });
  app.all("/items/:id", (req, res) => {
    if (!id.safeParse(req.params.id).success) return void res.sendStatus(400);
    const item = items.get(req.params.id);
    if (!item)
      return void res
        .status(has("answers 410 for 404") ? 410 : 404)
        .json(has("sends a bad error") ? { error: 1 } : { reason: "no such item" });
    if (req.method === "DELETE") return void res.sendStatus(items.delete(req.params.id) ? 204 : 500);
    if (has("labels JSON as HTML")) return void res.send(JSON.stringify(item));
    if (has("sends broken JSON")) return void res.type("json").send("{");
    if (has("redirects")) return void res.redirect("/items");
    const changes = {
      "omits a field": { name: undefined },
      "sends a number as text": { price: "1" },
      "sends a bad date": { addedAt: "today" },
      "sends null for absent": { email: null },
    };
    res.json({ ...item, ...changes[fault as "omits a field"] });
  });
  return app;
}
