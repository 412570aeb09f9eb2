// A design that uses every feature, so that the generator imports every module that it can.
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
  maxProperties,
  method,
  service,
  uniqueItems,
  views,
  webhook,
} from "goats/dsl";
import * as z from "zod";

const Box = z
  .object({
    label: z.string(),
    get inside(): z.ZodType {
      return z.array(Box).default([]);
    },
  })
  .meta({ id: "Box" });

const Berth = z.discriminatedUnion("kind", [
  z.object({ kind: z.literal("quay"), name: z.string() }),
  z.object({ kind: z.literal("buoy"), number: z.int() }),
]);

// The lock file has a history: this type has lost a field and a value of its enum, and `id` came last.
const Crate = z
  .object({
    id: z.uuid(),
    code: z
      .string()
      .trim()
      .refine((code) => code.length % 2 === 0, "must have an even length"),
    state: z.enum(["sealed", "open"]),
    serial: z.bigint(),
    seal: bytes({ max: 16 }),
    weight: z.number().multipleOf(0.25),
    tilt: z.int32().meta({ proto: { type: "sint32" } }),
    sizes: z.strictObject({ a: z.int32(), b: z.uint32(), c: z.int64(), d: z.uint64(), e: z.float32(), f: z.number() }),
    loose: z.looseObject({ isFragile: z.boolean(), due: z.iso.datetime(), scanner: z.ipv6() }),
    shelves: z.record(z.int(), z.union([z.string().length(2), z.number().max(9)])),
    key: bytes().default(new Uint8Array([1])),
    size: z.tuple([z.int(), z.int()]),
    marks: z.array(z.int()).check(uniqueItems()),
    counts: z.record(z.string(), z.int()).check(maxProperties(2)),
    berth: Berth,
    note: z.xor([z.string().min(2).max(20), z.boolean()]).nullable(),
    box: Box,
    extra: z.unknown(),
    tracking: z.url().optional(),
    since: z.date().default(new Date(0)),
  })
  .meta({ id: "Crate" });

const Cents = z.codec(z.string().regex(/^\d+$/), z.bigint(), { decode: BigInt, encode: String });
const Booking = z.object({ number: z.int(), price: Cents }).meta({ id: "Booking" });
const Scan = z.object({ n: z.int(), at: z.date() }).meta({ id: "Scan" });
const Ship = views({ default: { name: z.string(), at: z.date() }, tiny: { name: z.string() } });

const Slip = z
  .object({
    copies: z.int().meta({ xml: { attribute: true } }),
    tags: z.array(z.string().meta({ xml: { name: "tag" } })).meta({ xml: { wrapped: true } }),
  })
  .meta({ id: "Slip", xml: { name: "slip", namespace: "https://example.com/slips" } });

const Lost = error("lost", { status: 404, jsonrpc: -32004, type: "https://example.com/lost", meta: { at: z.date() } });
const Full = error("full", { status: 409, grpc: "ALREADY_EXISTS", body: { queue: z.int().default(1) } });
const Refused = error("refused", { status: "4XX", body: { reason: z.string() } });
const Changed = error("precondition_failed", { status: 412 });

const login = basic("login", { principal: { user: z.string() } });
const key = apiKey("key", { header: "X-Key" });
const token = bearer("token", { scopes: { ship: "Send cargo" } });

const count = interceptor("count", { readPayload: { code: z.string() }, writeResult: { length: z.int() } });
const trace = interceptor("trace", { writePayload: { traceId: z.string() } });
const stamp = interceptor("stamp", { writeStreamingResult: { at: z.date() } });

const cargo = service("cargo", {
  params: { port: z.string() },
  security: [token.scopes("ship")],
  http: { path: "/ports/{port}" },
  jsonrpc: true,
  grpc: true,
  methods: {
    load: method({ payload: { crate: Crate }, result: Crate, http: "POST /crates" }),
    quote: method({
      summary: "Say what the server makes of its input",
      payload: {
        words: z
          .string()
          .transform((text) => text.split(" "))
          .pipe(z.array(z.string())),
        flag: z.preprocess((flag) => String(flag).toLowerCase(), z.string()),
        days: z.coerce.number(),
        from: z.coerce.date(),
        isUrgent: z.stringbool(),
        tier: z.int().max(3).catch(0),
      },
      result: { seen: z.string() },
      http: "GET /quote",
      mcp: true,
    }),
    book: method({
      summary: "Book a passage",
      payload: { price: Cents },
      result: Booking,
      idempotencyKey: "required",
      http: { route: "POST /bookings", status: 201 },
      mcp: { name: "book_passage" },
    }),
    show: method({
      payload: { name: z.string().optional() },
      result: Ship,
      errors: [Lost, Full],
      http: { route: ["GET /ships/{name}", "GET /latest"] },
    }),
    measure: method({
      payload: { code: z.string(), traceId: z.string().optional() },
      result: { traceId: z.string().optional(), length: z.int() },
      interceptors: [count],
      clientInterceptors: [trace],
      timeout: 60_000,
      http: "POST /measures",
    }),
    list: method({
      payload: { cursor: z.string().optional() },
      result: { items: z.array(z.int()), next: z.string().optional() },
      paginate: { cursor: "cursor", next: "next", items: "items" },
      deprecated: { since: "2026-01-01", sunset: "2099-01-01" },
      http: "GET /pages",
    }),
    whoami: method({ result: z.string(), security: [allOf(login, key)] }),
  },
});

const copy = (name: string, contentType: string) =>
  method({ payload: Slip, result: Slip, http: { route: `POST /${name}`, contentType, response: { contentType } } });
const forms = { slip: Slip.optional(), pdf: byteStream().optional() };
const body = { slip: "application/json", pdf: "application/pdf" };
const Filter = z.object({ filter: z.object({ weight: z.object({ gte: z.int() }) }), ids: z.array(z.int()) });

const papers = service("papers", {
  http: {
    path: "/papers",
    files: { "/public/{*path}": "test/frozen/depot-v1/public" },
    redirects: { "/old/{name}": "/papers/public/{name}" },
  },
  methods: {
    xml: copy("xml", "application/xml"),
    msgpack: copy("msgpack", "application/msgpack"),
    form: method({
      payload: Slip,
      result: z.int(),
      http: {
        route: "POST /form",
        contentType: "application/x-www-form-urlencoded",
        arrayFormat: "indices",
        response: { contentType: "text/plain" },
      },
    }),
    attach: method({ payload: { page: z.file() }, result: z.file(), http: "POST /attachments" }),
    convert: method({ payload: forms, result: forms, http: { route: "POST /convert", body, response: { body } } }),
    search: method({ payload: Filter, result: Filter, errors: [Refused], http: "GET /search" }),
    compare: method({
      payload: { left: Slip, right: Slip },
      result: z.int(),
      http: {
        route: "POST /compare",
        query: ["left"],
        contentType: "application/x-www-form-urlencoded",
        objectFormat: "json",
      },
    }),
    browse: method({
      payload: { page: z.int().default(1) },
      result: { items: z.array(z.int()), next: z.string().optional() },
      paginate: { link: "next", items: "items" },
      http: "GET /browse",
    }),
    sign: method({
      result: { etag: z.string() },
      errors: [Changed],
      http: { route: "PUT /signature", response: { headers: { etag: "ETag" } } },
    }),
  },
});

const scans = service("scans", {
  http: { path: "/scans" },
  grpc: true,
  methods: {
    follow: method({
      payload: { after: z.int().default(0) },
      streamingResult: Scan,
      errors: [Lost],
      interceptors: [stamp],
      http: { route: "GET /", sse: { id: "n", lastEventId: "after" } },
    }),
    lines: method({ streamingResult: Ship, http: { route: "GET /lines", stream: "jsonl" } }),
    sum: method({ streamingPayload: z.int(), result: z.int(), http: "GET /sum" }),
    scale: method({ payload: { by: z.int() }, streamingPayload: Scan, streamingResult: Scan, http: "GET /scale" }),
  },
});

const office = service("office", {
  audience: "admin",
  security: [key],
  grpc: { style: "goa" },
  methods: { flagship: method({ result: Ship, http: "GET /flagship" }) },
});

export default api("harbor", {
  version: "1.0.0",
  servers: [{ url: "https://{region}.example.com", variables: { region: { default: "eu" } } }],
  http: { errorFormat: "problem", strictQuery: true },
  webhooks: { "cargo.booked": webhook({ payload: Booking }) },
  services: [cargo, papers, scans, office],
});
