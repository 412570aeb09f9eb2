import { api, bearer, error, interceptor, method, service, views } from "../../../dsl/index.js";
import * as z from "zod";

const Bottle = z
  .object({
    id: z.uuid(),
    name: z.string().min(1).max(100).describe("Name on the label"),
    vintage: z.int().min(1900),
    color: z.enum(["red", "white", "rose"]).default("red"),
    addedAt: z.date(),
  })
  .meta({ id: "Bottle", description: "A bottle in the cellar" });
const NewBottle = Bottle.omit({ id: true, addedAt: true }).meta({ id: "NewBottle" });
const TinyBottle = Bottle.pick({ id: true, name: true }).meta({ id: "TinyBottle" });

const NotFound = error("not_found", { status: 404, description: "No such bottle", meta: { id: z.string() } });

const jwt = bearer("jwt", {
  format: "JWT",
  scopes: { read: "See bottles", write: "Change bottles" },
  principal: { userId: z.string() },
});

const timing = interceptor("timing", { writeResult: { tookMs: z.int() } });

const storage = service("storage", {
  description: "Keeps bottles",
  http: { path: "/bottles" },
  security: [jwt.scopes("read")],
  methods: {
    list: method({
      payload: { limit: z.int().max(100).default(20), cursor: z.string().optional() },
      result: { items: z.array(TinyBottle), next: z.string().optional(), tookMs: z.int() },
      paginate: { cursor: "cursor", next: "next", items: "items" },
      interceptors: [timing],
      http: "GET /",
    }),
    show: method({
      payload: { id: z.uuid(), view: z.enum(["default", "tiny"]).default("default") },
      result: views({ default: Bottle, tiny: TinyBottle }),
      errors: [NotFound],
      http: "GET /{id}",
    }),
    add: method({
      payload: { bottle: NewBottle, requestKey: z.string().optional() },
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
    watch: method({ streamingResult: Bottle, http: "GET /events" }),
  },
});

export default api("cellar", {
  title: "Cellar",
  version: "1.0.0",
  servers: ["http://localhost:8080"],
  services: [storage],
});
