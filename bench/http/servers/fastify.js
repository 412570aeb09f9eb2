import Fastify, { LogController } from "fastify";
import pino from "pino";
import * as z from "zod";
import { devNull } from "node:os";
import { rows, token } from "./data.js";
import { itemSchema } from "./item-schema.js";

const isStacked = process.argv[2] === "stacked";
const object = (properties) => ({ type: "object", properties, required: Object.keys(properties) });
const integer = { type: "integer" };
const item = z.toJSONSchema(itemSchema(z), { target: "draft-7" });

// Its own request logging writes two lines a request, where goats writes one.
const logging = () => ({
  loggerInstance: pino(pino.destination({ dest: devNull, sync: false })),
  logController: new LogController({ disableRequestLogging: true }),
  requestIdHeader: "x-request-id",
});
const app = Fastify(isStacked ? logging() : {});

if (isStacked) {
  app.decorateRequest("user", null).decorateRequest("tenant", "").decorateRequest("startedAt", 0);
  app.addHook("onRequest", async (request, reply) => {
    reply.header("x-request-id", request.id);
    const given = /^bearer +(\S+)$/i.exec(request.headers.authorization ?? "")?.[1];
    if (given !== token) return reply.code(401).send({ message: "unauthorized" });
    request.user = { userId: "user-1" };
  });
  app.addHook("preHandler", async (request) => {
    request.tenant = request.user.userId;
  });
  app.addHook("preHandler", async (request) => {
    request.startedAt = Date.now();
  });
  app.addHook("preSerialization", async (request, _, result) => ({
    ...result,
    tookMs: Date.now() - request.startedAt,
  }));
  app.addHook("onResponse", async (request, reply) => {
    const fields = {
      service: "shop",
      method: "add",
      httpMethod: request.method,
      route: request.routeOptions.url,
      path: request.url,
      status: reply.statusCode,
      bytes: Number(reply.getHeader("content-length")),
      durationMs: Math.round(reply.elapsedTime * 100) / 100,
      address: request.ip,
      userAgent: request.headers["user-agent"],
      referer: request.headers.referer,
    };
    request.log.info(fields, "request");
  });
}

const sum = object({ sum: integer, ...(isStacked && { tookMs: integer }) });
app.get(
  "/add/:left/:right",
  { schema: { params: object({ left: integer, right: integer }), response: { 200: sum } } },
  async ({ params }) => ({ sum: params.left + params.right }),
);
app.post(
  "/items",
  { schema: { body: item, response: { 200: object({ sku: { type: "string" } }) } } },
  async ({ body }) => ({ sku: body.sku }),
);
app.get("/items", { schema: { response: { 200: { type: "array", items: item } } } }, async () => rows);

await app.listen({ port: 0, host: "127.0.0.1" });
process.send(app.server.address().port);
