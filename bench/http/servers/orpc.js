import { createServer } from "node:http";
import { OpenAPIHandler } from "@orpc/openapi/node";
import { os } from "@orpc/server";
import * as z from "zod";
import { rows } from "./data.js";
import { itemSchema } from "./item-schema.js";

const Item = itemSchema(z);
const integer = z.coerce.number().int();

const handler = new OpenAPIHandler({
  add: os
    .route({ method: "GET", path: "/add/{left}/{right}" })
    .input(z.object({ left: integer, right: integer }))
    .output(z.object({ sum: z.int() }))
    .handler(async ({ input }) => ({ sum: input.left + input.right })),
  save: os
    .route({ method: "POST", path: "/items" })
    .input(Item)
    .output(z.object({ sku: z.string() }))
    .handler(async ({ input }) => ({ sku: input.sku })),
  list: os
    .route({ method: "GET", path: "/items" })
    .output(z.array(Item))
    .handler(async () => rows),
});

const server = createServer({ keepAliveTimeout: 75_000 }, (req, res) => void handler.handle(req, res, { context: {} }));
server.listen(0, "127.0.0.1", () => process.send(server.address().port));
