import { allOf, api, apiKey, basic, bearer, error, interceptor, method, service, views } from "goats/dsl";
import * as z from "zod";

const Owner = z
  .object({ firstName: z.string().describe("Given name"), age: z.int().min(0).optional() })
  .meta({ id: "Owner", description: "Who has it" });

const Folder = z
  .object({
    name: z.string().describe("Folder's name"),
    get parent() {
      return Folder.optional();
    },
  })
  .meta({ id: "Folder" });

const Shape = z.discriminatedUnion("kind", [
  z.object({ kind: z.literal("circle"), radius: z.number() }),
  z.object({ kind: z.literal("square"), side: z.number() }),
]);

const Item = z.object({ id: z.int(), name: z.string() }).meta({ id: "Item" });
const optional = <Shape extends z.ZodRawShape>(shape: Shape) => z.object(shape).partial();

export const awkward = 'it\'s "a" $HOME `id` \\n */ ${x} {{y}} <b>& !! é红 %41 ;@-';

const values = service("values", {
  description: "Takes values of every kind",
  methods: {
    create: method({
      summary: "Make a thing",
      description: awkward,
      payload: {
        name: z.string().min(1).max(100).describe("Name on the label"),
        count: z.int().max(10),
        color: z.enum(["red", "white", "dry rosé"]).default("red"),
        owner: Owner,
        active: z.boolean().default(true),
        old: z.string().optional().meta({ deprecated: true }),
      },
      http: "POST /things",
    }),
    any: method({
      payload: optional({
        zip: z.string(),
        a: z.int(),
        ratio: z.number(),
        draft: z.boolean(),
        tags: z.array(z.string()),
        sizes: z.array(z.int()),
        point: z.tuple([z.number(), z.string()]),
        items: z.array(Item),
        labels: z.record(z.string(), z.int()),
        owner: Owner,
        folder: Folder,
        shape: Shape,
        when: z.date(),
        big: z.bigint(),
        limit: z.int().nullable(),
        note: z.string().nullable(),
        key: z.union([z.string(), z.int()]),
        extra: z.unknown(),
        password: z.string(),
      }),
      http: "POST /any",
    }),
    clash: method({
      payload: optional({
        url: z.string(),
        version: z.string(),
        help: z.string(),
        timeout: z.int(),
        payload: z.string(),
        output: z.string(),
        cache: z.boolean(),
        noCache: z.boolean(),
        userID: z.string(),
        user_id: z.string(),
        "2fa": z.string(),
      }),
      http: "POST /clash",
    }),
    demanding: method({
      payload: {
        payload: z.string().meta({ examples: [awkward] }),
        lines: z.string().meta({ examples: ["a\nb\u001b"] }),
        none: z.array(z.string()).max(0),
        nothing: z.null(),
        below: z.int().max(-5),
        off: z.literal(false),
        code: z.string().regex(/^[A-Z]{3}-\d{2}$/),
        email: z.email(),
        shape: Shape,
        items: z.array(Item).min(2),
        labels: z.record(z.string(), z.string()),
        when: z.date(),
        big: z.bigint(),
        folder: Folder,
      },
      http: "POST /demanding",
    }),
    places: method({
      payload: {
        path: z.string(),
        filter: z.record(z.string(), z.string()).optional(),
        pageSize: z.int().max(5).optional(),
        trace: z.string().optional(),
        session: z.string().optional(),
        text: z.string().optional(),
      },
      http: {
        route: "PUT /places/{path}",
        query: { filter: "filter", pageSize: "page_size" },
        headers: { trace: "X-Trace" },
        cookies: ["session"],
      },
    }),
    byId: method({ payload: z.uuid(), http: "DELETE /things/{id}", deprecated: "use create" }),
    sum: method({ payload: z.array(z.int()), http: "POST /sum" }),
    signed: method({
      payload: { text: z.string(), signature: z.string() },
      clientInterceptors: [interceptor("sign", { writePayload: { signature: z.string() } })],
      http: "POST /signed",
    }),
  },
});

const results = service("results", {
  methods: {
    show: method({
      payload: { text: z.string().default("plain") },
      result: { text: z.string(), when: z.date(), big: z.bigint(), owner: Owner, tags: z.array(z.string()) },
      http: "POST /show",
    }),
    viewed: method({ result: views({ default: Item, tiny: Item.pick({ id: true }) }), http: "GET /viewed" }),
    list: method({
      payload: { cursor: z.string().optional(), size: z.int().default(2) },
      result: { items: z.array(Item), next: z.string().optional() },
      paginate: { cursor: "cursor", next: "next", items: "items" },
      http: "GET /items",
    }),
    fail: method({
      payload: { text: z.string() },
      errors: [error("not_found", { status: 404, meta: { id: z.int() } })],
      http: "POST /fail",
    }),
  },
});

const jwt = bearer("jwt", { scopes: { read: "Read" } });
const key = apiKey("apiKey", { query: "k" });
const login = basic("login");

const secure = service("secure", {
  methods: {
    token: method({ security: [jwt.scopes("read")], http: "GET /token" }),
    both: method({ security: [allOf(key, login)], payload: { q: z.string().optional() }, http: "GET /both" }),
  },
});

export default api("shop", { version: "1.2.3", description: "A shop", services: [values, results, secure] });
