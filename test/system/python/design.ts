// One API with all that an SDK carries, and with names and texts that Python could take for code.
import {
  allOf,
  api,
  apiKey,
  basic,
  byteStream,
  bytes,
  error,
  method,
  oauth2,
  service,
  views,
  webhook,
} from "goats/dsl";
import * as z from "zod";

export const awkward = 'It\'s "quoted", \\N{x} \\u12 \\\n""" \0 \u2028 {braces} and ends in \\"';

const Cat = z.object({ kind: z.literal("cat"), lives: z.int() }).meta({ id: "Cat" });
const Dog = z.object({ kind: z.literal("dog"), bornAt: z.date() }).meta({ id: "Dog" });
const Item = z
  .object({
    id: z.int(),
    color: z.enum(["red", "white"]).default("red"),
    note: z.string().optional(),
    label: z.string().nullable().optional(),
    tags: z.array(z.string()),
    pet: z.discriminatedUnion("kind", [Cat, Dog]).optional(),
    total: z.bigint().optional(),
    data: bytes().optional(),
  })
  .meta({ id: "Item" });

const Literal = z.enum([awkward, "'", "None"]).meta({ id: "Literal", description: awkward });
const reserved =
  "class from None self list str int dict bytes datetime json schema copy model_config types omit builtins l _id";
const Names = z
  .object({
    ...Object.fromEntries(reserved.split(" ").map((name) => [name, z.array(z.int()).describe(awkward)])),
    'a"b\\c': Literal.default(awkward),
    requestOptions: z.record(z.string(), z.date()),
    nested: z.object({ str: z.string(), bytes: bytes(), datetime: z.date(), later: z.date() }).meta({ id: "None" }),
  })
  .meta({ id: "Field", description: awkward });

const key = apiKey("key", { query: "api_key" });
const session = apiKey("session", { cookie: "sid" });
const login = basic("login");
const token = oauth2("token", { flows: { clientCredentials: { tokenUrl: "https://auth.example.com/token" } } });

const text = z.string();
const some = text.optional();
const texts = z.array(text).optional();
const Tick = z.object({ n: z.int() });
const Gone = error("gone", { status: 410, description: awkward, meta: { goneAt: z.date() } });
const Busy = error("busy", { status: 409, body: { waitFor: z.int() } });
const Drawn = error("drawn", { status: 418, body: bytes(), contentType: "image/png" });

const wire = service("wire", {
  methods: {
    path: method({ payload: { file: text, ext: text, rest: text }, http: "GET /path/{file}.{ext}/{*rest}" }),
    routes: method({ payload: { name: some }, http: { route: ["GET /routes/{name}", "GET /routes"] } }),
    bare: method({ payload: z.array(z.int()), http: "DELETE /bare/{ids}" }),
    query: method({
      payload: {
        text: some,
        ratio: z.array(z.number()).optional(),
        isOn: z.boolean().optional(),
        at: z.date().optional(),
        big: z.bigint().optional(),
        data: bytes().optional(),
        tags: texts,
        ids: texts,
        map: z.record(text, text).default({}),
        range: z.object({ from: z.int(), tags: texts }).optional(),
      },
      http: { route: "GET /query", query: { ids: { name: "$ids", separator: "|" } } },
    }),
    headers: method({
      payload: { text: some, list: texts, match: texts, since: z.date().optional(), crumb: some, crumbs: texts },
      http: {
        route: "GET /headers",
        headers: { text: "X-Text", list: "X-List", match: "If-Match", since: "If-Modified-Since" },
        cookies: ["crumb", "crumbs"],
      },
    }),
    json: method({ payload: Item, http: "POST /json" }),
    loose: method({
      payload: { item: z.looseObject({ addedAt: z.date() }).optional() },
      http: { route: "PUT /loose", body: "item" },
    }),
    form: method({
      payload: { text, tags: texts },
      http: { route: "POST /form", contentType: "application/x-www-form-urlencoded" },
    }),
    csv: method({
      payload: z.array(z.int()),
      result: z.array(z.int()),
      http: { route: "POST /csv", contentType: "application/x-csv", response: { contentType: "application/x-csv" } },
    }),
    text: method({ payload: text, http: { route: "POST /text", contentType: "text/plain" } }),
    multipart: method({
      payload: { files: z.array(z.file()), text: some, count: z.int().optional(), cat: Cat.optional() },
      http: "POST /multipart",
    }),
    file: method({ payload: z.file(), http: "PUT /file" }),
    stream: method({ payload: { data: byteStream() }, http: { route: "PUT /stream", body: "data" } }),
    nested: method({ payload: { rows: z.array(z.object({ tags: z.array(text) })) }, http: "GET /nested" }),
    indexed: method({
      payload: { ids: z.array(z.int()), tags: z.array(text) },
      http: {
        route: "POST /indexed",
        query: ["ids"],
        arrayFormat: "indices",
        contentType: "application/x-www-form-urlencoded",
      },
    }),
    objects: method({
      payload: {
        where: z.record(text, text.nullable()),
        rows: z.array(z.object({ tags: z.array(text) })),
        cat: Cat.optional(),
      },
      http: {
        route: "POST /objects",
        query: ["where"],
        objectFormat: "json",
        contentType: "application/x-www-form-urlencoded",
      },
    }),
    choice: method({
      payload: { cat: Cat.optional(), csv: some, photo: z.file().optional(), icon: bytes().optional() },
      http: {
        route: "POST /choice",
        body: {
          cat: ["application/json", "text/json", "multipart/form-data"],
          csv: "text/csv",
          photo: "image/*",
          icon: "image/x-icon",
        },
      },
    }),
    openForm: method({
      payload: z.record(text, z.unknown()),
      http: { route: "POST /open-form", contentType: "application/x-www-form-urlencoded" },
    }),
    basket: method({
      payload: {
        basket: z.object({ tags: z.array(text).default([]), notes: z.record(text, text) }).meta({ id: "Basket" }),
      },
      http: { route: "POST /basket", body: "basket" },
    }),
    keyed: method({ idempotencyKey: "optional", http: "POST /keyed" }),
    events: method({
      payload: { after: z.int() },
      streamingResult: Tick,
      http: { route: "GET /events", sse: { id: "n", lastEventId: "after" } },
    }),
    guarded: method({ security: [allOf(key, session), login, token], http: "GET /guarded" }),
  },
});

const orgs = service("orgs", {
  params: { orgId: text },
  http: { path: "/orgs/{orgId}" },
  methods: { show: method({ result: text, http: "GET /" }) },
});

const lab = service("lab", {
  description: awkward,
  methods: {
    list: method({
      payload: { after: z.int().default(0) },
      result: { items: z.array(z.int()), next: z.int().optional() },
      paginate: { cursor: "after", next: "next", items: "items" },
      http: "GET /list",
    }),
    import: method({ summary: awkward, payload: Names, result: Names, deprecated: awkward, http: "POST /names" }),
    types: method({ result: z.array(Item), http: "GET /types" }),
    show: method({ result: Item, errors: [Gone, Busy], http: "GET /show" }),
    fail: method({
      payload: { how: text.min(2) },
      errors: [Gone, Busy, error("client", { status: 400 }), Drawn],
      http: "POST /fail",
    }),
    view: method({ result: views({ default: Dog, tiny: Cat }), http: "GET /view" }),
    save: method({
      result: { outcome: z.enum(["made", "kept"]), at: z.date(), crumb: text, text },
      http: {
        route: "PUT /save",
        status: { by: "outcome", cases: { made: 201, kept: 200 } },
        response: { headers: { at: "Last-Modified" }, cookies: ["crumb"], body: "text", contentType: "text/plain" },
      },
    }),
    ticks: method({
      payload: { fails: z.boolean().default(false) },
      streamingResult: Tick,
      errors: [Gone],
      http: "GET /ticks",
    }),
    lines: method({ streamingResult: Tick, errors: [Gone], http: { route: "GET /lines", stream: "jsonl" } }),
    linked: method({
      result: { items: z.array(z.int()), link: some },
      paginate: { link: "link", items: "items" },
      errors: [error("refused", { status: "4XX", body: { why: text } })],
      http: { route: "GET /linked", response: { headers: { link: "Link" } } },
    }),
    report: method({
      result: { cat: Cat.optional(), csv: some, pdf: bytes().optional() },
      errors: [
        error("missing", { status: 404, body: Tick }),
        error("page", { status: "5XX", body: text, contentType: "text/html" }),
        error("other", { status: "default", body: Tick, contentType: ["application/json", "text/plain"] }),
      ],
      http: { route: "GET /report", response: { body: { cat: "*/*", csv: "text/csv", pdf: "application/pdf" } } },
    }),
    download: method({ result: byteStream(), http: "GET /download" }),
    sum: method({ streamingPayload: z.int(), result: z.int(), errors: [Gone], security: [login], http: "GET /sum" }),
  },
});

export default api("lab", {
  title: awkward,
  description: awkward,
  license: { name: "Proprietary" },
  servers: [{ url: "https://{region}.example.com", variables: { region: { default: "eu" } } }],
  webhooks: { "dog.born": webhook({ payload: Dog }) },
  services: [wire, orgs, lab],
});
