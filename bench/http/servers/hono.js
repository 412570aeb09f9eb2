import { serve } from "@hono/node-server";
import { zValidator } from "@hono/zod-validator";
import { Hono } from "hono";
import * as z from "zod";
import { rows } from "./data.js";
import { itemSchema } from "./item-schema.js";

const Item = itemSchema(z);
const Items = z.array(Item);
const integer = z.coerce.number().int();

const app = new Hono()
  .get("/add/:left/:right", zValidator("param", z.object({ left: integer, right: integer })), async (c) => {
    const { left, right } = c.req.valid("param");
    return c.json({ sum: left + right });
  })
  .post("/items", zValidator("json", Item), async (c) => c.json({ sku: c.req.valid("json").sku }))
  .get("/items", async (c) => c.json(Items.parse(rows)));

serve({ fetch: app.fetch, serverOptions: { keepAliveTimeout: 75_000 }, port: 0, hostname: "127.0.0.1" }, ({ port }) =>
  process.send(port),
);
