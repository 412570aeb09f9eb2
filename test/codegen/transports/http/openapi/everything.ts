// A design with every kind of mapping.
import { allOf, api, apiKey, basic, bearer, bytes, byteStream, error, method, oauth2, service, views } from "goats/dsl";
import * as z from "zod";

const Item = z
  .object({
    id: z.uuid(),
    name: z.string().trim().min(1).max(40).describe("What it is called"),
    color: z.enum(["red", "white"]).default("red"),
    serial: z.bigint(),
    addedAt: z.date(),
    get parts() {
      return z.array(Item).optional();
    },
  })
  .meta({ id: "Item" });
const Secret = z.object({ code: z.string() }).meta({ id: "Secret" });

const jwt = bearer("jwt", { format: "JWT", scopes: { read: "Look" } });
const session = bearer("session", { cookie: "sid" });
const key = apiKey("key", { query: "api_key" });
const login = basic("login");
const oauth = oauth2("oauth", {
  flows: { clientCredentials: { tokenUrl: "https://example.com/token" } },
  scopes: { write: "Change" },
});
const staff = apiKey("staff", { header: "X-Staff" });

const NotFound = error("not_found", { status: 404, description: "No such item", meta: { id: z.string() } });
const Gone = error("withdrawn", { status: 404, body: { since: z.date() } });
const Unwanted = error("unwanted", { status: 400 });
const Busy = error("busy", {
  temporary: true,
  meta: { wait: z.int().min(1), queue: z.string() },
  headers: { wait: "Retry-After" },
});
const Locked = error("locked", { status: 423, body: null, headers: { "X-Lock-Until": z.date() } });

const items = service("items", {
  description: "Keeps items.\n\nAnd *more*: # of them",
  security: [jwt.scopes("read")],
  http: { path: "/items" },
  openapi: { "x-team": "stock" },
  methods: {
    list: method({
      payload: {
        cursor: z.string().optional(),
        tags: z.array(z.string()).optional(),
        filter: z.record(z.string(), z.int()).optional(),
        langs: z.array(z.string()).optional(),
        seen: z.array(z.int()).optional(),
      },
      result: { items: z.array(Item), next: z.string().optional() },
      paginate: { cursor: "cursor", next: "next", items: "items" },
      http: { route: ["GET /", "GET /all"], headers: { langs: "X-Langs" }, cookies: ["seen"] },
    }),
    show: method({
      payload: { id: z.uuid() },
      result: views({ default: Item, tiny: { id: z.uuid() } }),
      errors: [NotFound, Gone, Busy, Locked],
      security: [jwt, allOf(key, login), session, "none"],
      http: "GET /{id}",
    }),
    remove: method({
      payload: { itemId: z.uuid() },
      deprecated: "Use save",
      timeout: 60_000,
      http: "DELETE /{itemId}",
    }),
    save: method({
      payload: { item: Item },
      result: {
        outcome: z.enum(["made", "kept", "same"]),
        item: Item.optional(),
        changed: z.date(),
        token: z.string(),
      },
      errors: [Unwanted],
      idempotent: true,
      security: [oauth.scopes("write")],
      http: {
        route: "POST /",
        body: "item",
        status: { by: "outcome", cases: { same: 304, made: 201, kept: 200 } },
        response: {
          body: "item",
          headers: { changed: "Last-Modified" },
          cookies: { token: { name: "t", maxAge: 60 } },
        },
      },
    }),
    audit: method({ result: Secret, security: [staff], errors: [error("denied")], openapi: false, http: "GET /audit" }),
  },
});

const transfer = service("transfer", {
  http: { files: { "/assets/{*path}": "./public" }, redirects: { "/old/{id}": { to: "/items/{id}", status: 308 } } },
  methods: {
    square: method({ payload: z.int(), result: z.int(), http: "GET /square/{n}" }),
    form: method({
      payload: { name: z.string(), size: z.object({ width: z.int() }) },
      http: { route: "POST /form", contentType: "application/x-www-form-urlencoded" },
    }),
    upload: method({
      payload: { photo: z.file().mime(["image/png"]).max(1000), about: z.object({ title: z.string() }) },
      http: "POST /photos",
    }),
    photo: method({ result: z.file().mime(["image/png"]).min(200), http: "GET /photo" }),
    put: method({
      payload: { path: z.string(), data: byteStream() },
      http: { route: "PUT /blobs/{*path}", body: "data" },
    }),
    get: method({
      payload: { path: z.string() },
      result: { data: byteStream(), size: z.int(), type: z.string() },
      http: {
        route: "GET /blobs/{*path}",
        response: { body: "data", headers: { size: "Content-Length", type: "Content-Type" } },
      },
    }),
    icon: method({ result: bytes({ min: 20 }), http: { route: "GET /icon", response: { contentType: "image/png" } } }),
    feed: method({
      streamingResult: { id: z.string(), item: Item },
      errors: [NotFound],
      http: { route: "GET /feed", sse: { id: "id" } },
    }),
    chat: method({ streamingPayload: { text: z.string() }, streamingResult: { text: z.string() }, http: "GET /chat" }),
    sum: method({ streamingPayload: z.int(), result: z.int(), http: "GET /sum" }),
  },
});

export const everything = (errorFormat: "standard" | "problem" = "standard") =>
  api("stock", {
    version: "1.0",
    license: { name: "MIT", identifier: "MIT" },
    servers: [{ url: "https://{region}.example.com", variables: { region: { default: "eu", enum: ["eu", "us"] } } }],
    http: { errorFormat },
    openapi: { "x-audience": ["staff"] },
    services: [items, transfer],
  });
