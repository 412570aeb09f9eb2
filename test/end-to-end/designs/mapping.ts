// Routes, views, headers, cookies and statuses.
import { api, method, service, views } from "goats/dsl";
import * as z from "zod";

const text = z.string();
const named = (route: string, payload = {}) => method({ payload, result: text, http: route });

export const routes = {
  me: named("GET /users/me"),
  user: named("GET /users/{id}", { id: text }),
  fixed: named("GET /a/b/y"),
  free: named("GET /a/{id}/x", { id: text }),
  cancel: named("POST /jobs/{id}:cancel", { id: text }),
  page: method({
    payload: { name: text.default("home") },
    result: text,
    http: { route: ["GET /pages/{name}", "GET /pages", "POST /pages"] },
  }),
};

const Winery = z.object({ name: text, founded: z.date() }).meta({ id: "Winery" });
const TinyWinery = Winery.pick({ name: true }).meta({ id: "TinyWinery" });
const Bottle = z
  .object({ id: z.int(), winery: Winery, bottledBy: TinyWinery, color: text.default("red") })
  .meta({ id: "Bottle" });
const TinyBottle = z.object({ id: z.int(), winery: TinyWinery }).meta({ id: "TinyBottle" });
const view = { view: text };

const bottles = service("bottles", {
  http: { path: "/bottles" },
  methods: {
    show: method({ payload: view, result: views({ default: Bottle, tiny: TinyBottle }), http: "GET /one" }),
    list: method({
      payload: view,
      result: views({ default: z.array(Bottle), tiny: z.array(TinyBottle) }),
      http: "GET /",
    }),
    tagged: method({
      payload: view,
      result: views({ default: { etag: text, bottle: Bottle }, tiny: { bottle: TinyBottle } }),
      http: { route: "GET /tagged", response: { headers: { etag: "ETag" }, body: "bottle" } },
    }),
  },
});

const Fields = {
  note: text.optional(),
  count: z.int().optional(),
  tags: z.array(text).optional(),
  changed: z.date().optional(),
  session: text.optional(),
  theme: text.optional(),
};
const headers = { note: "X-Note", count: "X-Count", tags: "X-Tags", changed: "Last-Modified" };

const answers = service("answers", {
  http: { redirects: { "/old/{id}": "/v1/users/{id}" } },
  methods: {
    fields: method({
      payload: Fields,
      result: Fields,
      http: {
        route: "GET /fields",
        headers,
        cookies: { session: "sid", theme: "theme" },
        response: { headers, cookies: { session: "sid", theme: { httpOnly: false, secure: true, maxAge: 60 } } },
      },
    }),
    save: method({
      payload: { outcome: text },
      result: { outcome: z.enum(["created", "updated"]), id: z.int() },
      http: { route: "PUT /page", status: { by: "outcome", cases: { created: 201, updated: 200 } } },
    }),
    read: method({
      payload: { outcome: text },
      result: z.discriminatedUnion("outcome", [
        z.object({ outcome: z.literal("fresh"), etag: text, text }),
        z.object({ outcome: z.literal("unchanged"), etag: text }),
        z.object({ outcome: z.literal("moved"), location: text }),
      ]),
      http: {
        route: "GET /page",
        status: { by: "outcome", cases: { fresh: 200, unchanged: 304, moved: 308 } },
        response: { headers: { etag: "ETag", location: "Location" } },
      },
    }),
    go: method({
      result: { to: text },
      http: { route: "GET /go", status: 302, response: { headers: { to: "Location" } } },
    }),
    empty: method({ http: { route: "POST /empty", status: 200 } }),
    none: method({ http: "DELETE /empty" }),
    head: method({
      result: { size: z.int() },
      http: { route: "HEAD /empty", response: { headers: { size: "X-Size" } } },
    }),
  },
});

const tenants = service("tenants", {
  http: { path: "/tenants/{tenant}" },
  methods: { show: method({ payload: { tenant: text }, result: text, http: "GET /" }) },
});

export default api("mapping", {
  servers: [
    {
      url: "http://127.0.0.1:{port}/{stage}",
      variables: { port: "1", stage: { default: "live", enum: ["live", "test"] } },
    },
  ],
  http: { path: "/v1" },
  services: [service("routes", { methods: routes }), bottles, answers, tenants],
});
