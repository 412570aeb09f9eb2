/** The source of a design that uses all that a document can carry. */
export const everyFeature = String.raw`
import { allOf, api, apiKey, basic, bearer, bytes, byteStream, error, method, oauth2, regexp, service, views } from "goats/dsl";
import * as z from "zod";

const Bottle = z.object({
  id: z.uuid(),
  name: z.string().trim().min(1).max(100).describe("Name on the label"),
  color: z.enum(["red", "white"]).default("red"),
  addedAt: z.date(),
  note: z.string().nullable().optional().meta({ deprecated: true }),
}).meta({ id: "Bottle", description: "A bottle", title: "Bottle" });
const Tiny = Bottle.pick({ id: true }).meta({ id: "tiny-bottle" });
const Tree = z.object({ label: z.string(), get children() { return z.array(Tree); } }).meta({ id: "Tree" });
const Cat = z.object({ kind: z.literal("cat"), lives: z.int().default(9) }).meta({ id: "Cat" });
const Pet = z.discriminatedUnion("kind", [Cat, z.object({ kind: z.enum(["dog", "wolf"]), bark: z.boolean() })]).meta({ id: "Pet" });
const Scalars = z.strictObject({
  email: z.email(), url: z.url(), https: z.url({ protocol: /^https$/ }), day: z.iso.date(), time: z.iso.time(),
  stamp: z.iso.datetime({ offset: true }), local: z.iso.datetime({ local: true }), duration: z.iso.duration(),
  v4: z.ipv4(), v6: z.ipv6(), cidr: z.cidrv6(), cuid: z.cuid2(), base64: z.base64(), jwt: z.jwt({ alg: "HS256" }),
  token: z.jwt(), emoji: z.emoji(), v7: z.uuidv7(), host: z.hostname(), filter: regexp().max(20),
  slug: z.string().toLowerCase().regex(/^[a-z/]+$/).max(9), loud: z.string().regex(/^a+$/i), lower: z.string().trim().check(z.email()),
  affix: z.string().startsWith("a").endsWith("z").includes("m"), exact: z.string().length(3),
  int: z.int().gt(0).multipleOf(2), int32: z.int32(), uint32: z.uint32().max(9), float: z.float32(), double: z.float64().lt(1),
  big: z.bigint().min(1n).default(5n), int64: z.int64(), uint64: z.uint64(),
  since: z.date().min(new Date("2020-01-01T00:00:00Z")).default(new Date("2021-01-01T00:00:00Z")),
  data: bytes({ min: 1, max: 8 }), nothing: z.null(), mixed: z.literal([1, "a", null]), any: z.unknown(),
  pair: z.tuple([z.string(), z.int().optional()]), rest: z.tuple([z.string()], z.int()), list: z.array(z.int()).min(1).max(3),
  map: z.record(z.string().min(2), z.int()), byNumber: z.record(z.int(), z.string()), byKey: z.partialRecord(z.enum(["a", "b"]), z.int()),
  loose: z.looseObject({ a: z.int() }), typed: z.object({ a: z.int() }).catchall(z.string()), empty: z.object({}),
  either: z.union([z.string(), z.array(z.string())]), nested: z.object({ size: z.int().default(1) }).prefault({}),
  maybe: Tree.nullable(), both: z.intersection(z.object({ a: z.int() }), z.object({ b: z.int() })),
}).meta({ id: "Scalars" });

const notFound = error("not_found", { status: 404, description: "No such bottle", meta: { id: z.string() } });
const busy = error("busy", { temporary: true, meta: { retryAfter: z.int() }, headers: { retryAfter: "Retry-After" } });
const limited = error("limited", { status: 429, headers: { "Retry-After": z.int() }, className: "SlowDownError" });
const noMatch = error("no_match", { status: 404, body: { reason: z.string(), trace: z.string() }, headers: { trace: "X-Trace" } });
const gone = error("gone", { status: 410, body: null });
const problem = error("problem", { status: 422, body: { title: z.string() }, contentType: "application/problem+json" });
const moved = error("moved", { status: 303, headers: { Location: z.string() }, body: null });

const jwt = bearer("jwt", { format: "JWT", scopes: { read: "See", write: "Change" } });
const key = apiKey("api-key", { query: "key" });
const login = basic("login");
const session = bearer("session", { cookie: "session", format: "opaque" });
const oauth = oauth2("oauth", { flows: { clientCredentials: { tokenUrl: "https://example.com/token" } }, scopes: { all: "All" } });

const storage = service("storage", {
  description: "Keeps bottles",
  http: { path: "/bottles" },
  security: [jwt.scopes("read")],
  errors: [busy],
  methods: {
    list: method({
      payload: { limit: z.int().max(100).default(20), cursor: z.string().optional(), tags: z.array(z.string()).optional(), where: z.object({ color: z.string() }).optional() },
      result: { items: z.array(Tiny), next: z.string().optional(), total: z.int() },
      paginate: { cursor: "cursor", next: "next", items: "items" },
      http: { route: "GET /", query: { limit: "page-size" }, response: { headers: { total: "X-Total" } } },
    }),
    show: method({ payload: { id: z.uuid() }, result: views({ default: Bottle, tiny: Tiny }), errors: [notFound, noMatch, gone, moved], http: "GET /{id}" }),
    remove: method({ payload: { key: z.uuid() }, deprecated: "Use archive", timeout: 500, http: "DELETE /{key}" }),
    add: method({
      payload: { bottle: Bottle, requestKey: z.string().optional(), theme: z.string().optional() },
      result: { bottle: Bottle, location: z.string(), visit: z.string() },
      security: [jwt.scopes("write"), allOf(key, login), session, oauth.scopes("all"), "none"],
      errors: [limited, problem],
      idempotent: true,
      http: {
        route: "POST /", headers: { requestKey: "Idempotency-Key" }, cookies: ["theme"], body: "bottle", status: 201, bodyLimit: 4096,
        response: { headers: { location: "Location" }, cookies: { visit: { name: "v", maxAge: 60, secure: true } }, body: "bottle" },
      },
    }),
    rename: method({ payload: { id: z.uuid(), name: z.string(), dry: z.boolean().default(false) }, result: Bottle, http: { route: ["PATCH /{id}", "POST /rename"], query: ["dry"] } }),
    cached: method({
      payload: { since: z.date().optional() },
      result: { outcome: z.enum(["fresh", "unchanged"]), name: z.string().optional(), etag: z.string() },
      http: { route: "GET /cached", headers: { since: "If-Modified-Since" }, status: { by: "outcome", cases: { fresh: 200, unchanged: 304 } }, response: { headers: { etag: "ETag" } } },
    }),
    watch: method({
      payload: { after: z.string().optional() },
      streamingResult: { id: z.string(), type: z.enum(["a", "b"]), bottle: Bottle },
      http: { route: "GET /events", sse: { id: "id", event: "type", lastEventId: "after" } },
    }),
    chat: method({ streamingPayload: Cat, streamingResult: Pet, http: "GET /chat" }),
    sum: method({ streamingPayload: z.int(), result: z.int(), http: "GET /sum" }),
    feed: method({ streamingResult: Tiny, http: { route: "GET /feed", stream: "websocket" } }),
  },
});

const misc = service("misc things", {
  http: { files: { "/assets/{*path}": "./public" }, redirects: { "/old/{id}": { to: "/bottles/{id}", status: 308 } } },
  openapi: { tags: ["Other"], "x-team": "core" },
  methods: {
    scalars: method({ payload: Scalars, result: Scalars, http: "POST /scalars", openapi: { operationId: "echo", "x-rank": 1 } }),
    pets: method({ payload: z.array(Pet), result: Pet, http: "PUT /pets" }),
    bare: method({ payload: z.int(), result: z.string(), http: { route: "GET /bare/{n}", response: { contentType: "text/plain" } } }),
    jsonObjects: method({ payload: { where: z.object({ n: z.int().nullable() }).default({ n: 1 }), sort: z.array(z.object({ by: z.string() })), owner: z.object({ name: z.string().nullable() }) }, http: { route: "POST /json-objects", query: ["where", "sort"], objectFormat: "json", contentType: "application/x-www-form-urlencoded" } }),
    bareQuery: method({ payload: z.array(z.int()), http: { route: "GET /bare", query: ["n"] } }),
    file: method({ payload: { path: z.string() }, result: z.file(), http: "GET /files/{*path}" }),
    part: method({ payload: { name: z.string(), ext: z.string() }, result: byteStream(), http: "GET /parts/{name}.{ext}" }),
    put: method({ payload: { name: z.string(), type: z.string(), data: byteStream() }, http: { route: "PUT /raw/{name}", headers: { type: "Content-Type" }, body: "data" } }),
    thumb: method({ payload: bytes(), result: bytes(), http: { route: "POST /thumb", contentType: "image/png", response: { contentType: "image/png" } } }),
    upload: method({ payload: { title: z.string(), about: Tiny, photos: z.array(z.file().max(100).mime(["image/png"])) }, http: "POST /upload" }),
    form: method({ payload: { a: z.string() }, result: Tree, http: { route: "POST /form", contentType: "application/x-www-form-urlencoded", response: { contentType: ["application/xml", "application/json"] } } }),
    optional: method({ payload: { tiny: Tiny.optional() }, result: { tiny: Tiny.optional() }, http: { route: "POST /optional", body: "tiny", response: { body: "tiny" } } }),
    upsert: method({
      result: z.discriminatedUnion("was", [z.object({ was: z.literal("new"), id: z.int() }), z.object({ was: z.literal("there") })]),
      http: { route: "PUT /upsert", status: { by: "was", cases: { new: 201, there: 204 } } },
    }),
    jump: method({ result: { to: z.url() }, http: { route: "GET /jump", status: 302, response: { headers: { to: "Location" } } } }),
  },
});

export default api("cellar", {
  title: "Cellar", version: "1.0.0", license: { name: "MIT" }, contact: { name: "Team" }, docs: "https://example.com",
  servers: [{ url: "https://{region}.example.com/v1", variables: { region: { default: "eu", enum: ["eu", "us"] } } }],
  http: { errorFormat: "problem" },
  services: [storage, misc],
});
`;
