import { api, bearer, error, interceptor, method, service, views } from "goats/dsl";
import * as z from "zod";

const Color = z.enum(["red", "white", "rose"]).meta({ id: "Color" });
const Winery = z
  .object({
    name: z.string().min(1).max(100),
    country: z
      .string()
      .regex(/^[A-Z]{2}$/)
      .describe("ISO 3166 code"),
  })
  .meta({ id: "Winery" });
const Grape = z
  .object({ variety: z.string().trim().toLowerCase().min(1).max(50), percent: z.int().min(1).max(100) })
  .meta({ id: "Grape" });

const Bottle = z
  .object({
    id: z.uuid(),
    name: z.string().min(1).max(100).describe("Name on the label"),
    vintage: z.int().min(1900),
    color: Color.default("red"),
    winery: Winery.optional(),
    grapes: z.array(Grape).max(20).default([]),
    addedAt: z.date(),
  })
  .meta({ id: "Bottle", description: "A bottle in the cellar" });
const NewBottle = Bottle.omit({ id: true, addedAt: true }).meta({ id: "NewBottle" });
const TinyBottle = Bottle.pick({ id: true, name: true }).meta({ id: "TinyBottle" });

const NotFound = error("not_found", {
  status: 404,
  jsonrpc: -32004,
  description: "No such bottle",
  meta: { id: z.string() },
});
const NoMatch = error("no_match", { status: 404, description: "No bottle fits", body: { considered: z.int() } });

const jwt = bearer("jwt", {
  format: "JWT",
  scopes: { read: "See bottles", write: "Change bottles" },
  principal: { userId: z.string() },
});

const timing = interceptor("timing", { writeResult: { tookMs: z.int() } });

const storage = service("storage", {
  description: "Keeps bottles",
  http: { path: "/bottles" },
  jsonrpc: true,
  grpc: true,
  security: [jwt.scopes("read")],
  methods: {
    list: method({
      summary: "List the bottles, oldest entry first",
      payload: { limit: z.int().min(1).max(100).default(20), cursor: z.string().regex(/^\d+$/).optional() },
      result: { items: z.array(TinyBottle), next: z.string().optional(), tookMs: z.int() },
      paginate: { cursor: "cursor", next: "next", items: "items" },
      interceptors: [timing],
      http: "GET /",
    }),
    show: method({
      summary: "Show one bottle",
      payload: { id: z.uuid(), view: z.enum(["default", "tiny"]).default("default") },
      result: views({ default: Bottle, tiny: TinyBottle }),
      errors: [NotFound],
      http: "GET /{id}",
    }),
    add: method({
      summary: "Add a bottle",
      payload: { bottle: NewBottle, requestKey: z.string().max(100).optional().describe("Makes a repeat harmless") },
      result: { bottle: Bottle, location: z.string() },
      security: [jwt.scopes("write")],
      http: {
        route: "POST /",
        headers: { requestKey: "Idempotency-Key" },
        body: "bottle",
        status: 201,
        response: { headers: { location: "Location" }, body: "bottle" },
      },
    }),
    remove: method({
      summary: "Remove a bottle",
      payload: { id: z.uuid() },
      errors: [NotFound],
      security: [jwt.scopes("write")],
      http: "DELETE /{id}",
    }),
    watch: method({
      summary: "Follow the bottles as they are added",
      streamingResult: Bottle,
      http: "GET /events",
      jsonrpc: false,
    }),
    // It has no route, so only JSON-RPC and gRPC carry it.
    count: method({ summary: "Count the bottles", result: z.int().min(0), idempotent: true }),
  },
});

const sommelier = service("sommelier", {
  description: "Recommends bottles",
  http: { path: "/sommelier" },
  grpc: true,
  security: "none",
  methods: {
    pick: method({
      summary: "Pick the oldest bottle that fits",
      payload: { color: Color.optional(), varieties: z.array(z.string().toLowerCase()).max(20).default([]) },
      result: TinyBottle,
      errors: [NoMatch],
      http: "GET /pick",
    }),
  },
});

export default api("cellar", {
  title: "Cellar",
  version: "1.0.0",
  servers: ["http://localhost:8080"],
  services: [storage, sommelier],
});
