// A design that makes the generator import every module that it can.
import {
  allOf,
  api,
  apiKey,
  basic,
  bearer,
  bytes,
  byteStream,
  error,
  interceptor,
  method,
  regexp,
  service,
  views,
} from "goats/dsl";
import * as z from "zod";

const Window = z
  .object({ from: z.date(), to: z.date() })
  .refine(({ from, to }) => from < to, { path: ["to"], message: "must come after the start" })
  .meta({ id: "Window" });

const Crate = z
  .object({
    label: z.string(),
    get inside(): z.ZodType {
      return z.array(Crate).default([]);
    },
  })
  .meta({ id: "Crate" });

const Address = z
  .discriminatedUnion("kind", [
    z.object({ kind: z.literal("door"), street: z.string() }),
    z.object({ kind: z.literal("locker"), number: z.int() }),
  ])
  .meta({ id: "Address" });

const Parcel = z
  .object({
    code: z
      .string()
      .trim()
      .refine((code) => code.length % 2 === 0, "must have an even length")
      .toUpperCase(),
    serial: z.bigint(),
    seal: bytes({ max: 16 }),
    weight: z.number().multipleOf(0.25),
    size: z.tuple([z.int(), z.int()]),
    address: Address,
    note: z.union([z.string().min(2).max(20), z.int()]).nullable(),
    crate: Crate.optional(),
    windows: z.array(Window).default([]),
    since: z.date().default(new Date(0)),
    counts: z.record(z.int(), z.int()).optional(),
    tracking: z.url().optional(),
    scanner: z.ipv6().optional(),
    handlers: z
      .array(z.string())
      .superRefine((names, ctx) => {
        for (const [index, name] of names.entries()) {
          if (names.indexOf(name) < index) ctx.addIssue({ code: "custom", path: [index], message: "is listed twice" });
        }
      })
      .optional(),
  })
  .meta({ id: "Parcel" });

const Slip = z.object({ title: z.string(), copies: z.int(), tags: z.array(z.string()) }).meta({ id: "Slip" });
const Scan = z.object({ n: z.int(), at: z.date() }).meta({ id: "Scan" });

const Lost = error("lost", { status: 404, meta: { since: z.date() } });
const Full = error("full", { status: 409, body: { queue: z.int(), dock: z.string() }, headers: { dock: "X-Dock" } });
const Closed = error("closed", { status: 410, body: null });

const login = basic("login", { principal: { user: z.string() } });
const key = apiKey("key", { query: "key" });
const token = bearer("token", { scopes: { ship: "Send parcels" } });

const count = interceptor("count", { readPayload: { code: z.string() }, writeResult: { length: z.int() } });
const trace = interceptor("trace", { writePayload: { traceId: z.string() } });
const stamp = interceptor("stamp", { writeStreamingResult: { at: z.date() } });

const parcels = service("parcels", {
  http: { path: "/parcels" },
  methods: {
    send: method({ payload: Parcel, result: Parcel, security: [token.scopes("ship")], http: "POST /" }),
    find: method({
      payload: {
        pattern: regexp(),
        ids: z.array(z.int()).default([]),
        sort: z.array(z.string()).optional(),
        where: z.record(z.string(), z.string()).optional(),
        zones: z.array(z.string()).optional(),
        session: z.string().optional(),
      },
      result: { seen: z.string(), zones: z.array(z.string()).optional() },
      http: {
        route: "GET /",
        query: { sort: { separator: "," } },
        headers: { zones: "X-Zones" },
        cookies: ["session"],
        response: { headers: { zones: "X-Zones" } },
      },
    }),
    show: method({
      payload: { code: z.string().optional() },
      result: views({ default: { code: z.string(), at: z.date() }, tiny: { code: z.string() } }),
      errors: [Lost, Full, Closed],
      http: { route: ["GET /by-code/{code}.json", "GET /latest"] },
    }),
    store: method({
      payload: { path: z.string() },
      result: { outcome: z.enum(["created", "kept"]), path: z.string() },
      http: { route: "PUT /shelves/{*path}", status: { by: "outcome", cases: { created: 201, kept: 200 } } },
    }),
    measure: method({
      payload: { code: z.string(), traceId: z.string() },
      result: { traceId: z.string(), length: z.int() },
      interceptors: [count],
      clientInterceptors: [trace],
      timeout: 60_000,
      http: "POST /measures",
    }),
    list: method({
      payload: { cursor: z.string().optional() },
      result: { items: z.array(z.int()), next: z.string().optional() },
      paginate: { cursor: "cursor", next: "next", items: "items" },
      http: "GET /pages",
    }),
    whoami: method({ result: z.string(), security: [allOf(login, key)], http: "GET /whoami" }),
  },
});

const copy = (name: string, contentType: string) =>
  method({ payload: Slip, result: Slip, http: { route: `POST /${name}`, contentType, response: { contentType } } });

const papers = service("papers", {
  http: {
    path: "/papers",
    files: { "/public/{*path}": "test/frozen/depot-v1/public" },
    redirects: { "/old/{name}": "/papers/public/{name}" },
  },
  methods: {
    xml: copy("xml", "application/xml"),
    msgpack: copy("msgpack", "application/msgpack"),
    form: copy("form", "application/x-www-form-urlencoded"),
    text: method({
      payload: z.string(),
      result: z.int(),
      http: { route: "POST /text", contentType: "text/plain", response: { contentType: "text/plain" } },
    }),
    attach: method({
      payload: { slip: Slip, pages: z.array(z.file()), urgent: z.boolean() },
      result: z.array(z.string()),
      http: "POST /attachments",
    }),
    report: method({ result: z.file(), http: "GET /report" }),
    pipe: method({
      payload: { data: byteStream() },
      result: { data: byteStream() },
      http: { route: "PUT /pipe", body: "data", response: { body: "data" } },
    }),
  },
});

const scans = service("scans", {
  http: { path: "/scans" },
  methods: {
    follow: method({
      payload: { after: z.int().default(0), fails: z.boolean().default(false) },
      streamingResult: Scan,
      errors: [Lost],
      interceptors: [stamp],
      http: { route: "GET /", sse: { id: "n", lastEventId: "after" } },
    }),
    sum: method({ streamingPayload: z.int(), result: z.int(), http: "GET /sum" }),
    double: method({ streamingPayload: Scan, streamingResult: Scan, errors: [Lost], http: "GET /double" }),
  },
});

export default api("depot", { version: "1.0.0", services: [parcels, papers, scans] });
