// An API that reaches every parser. Its methods echo, so what a parser lets through must be written again too.
import { api, apiKey, basic, bearer, bytes, method, service } from "goats/dsl";
import { recordingLogger } from "goats/log";
import * as z from "zod";
import { build } from "../support/build.js";

export const [json, xml, msgpack, form] = ["json", "xml", "msgpack", "x-www-form-urlencoded"].map(
  (name) => `application/${name}`,
);

const Scalars = z.object({
  text: z.string().optional(),
  count: z.int().optional(),
  ratio: z.number().optional(),
  on: z.boolean().optional(),
  at: z.date().optional(),
  big: z.bigint().optional(),
  raw: bytes().optional(),
  ids: z.array(z.int()).optional(),
});
const Flat = Scalars.extend({
  by: z.record(z.string(), z.array(z.string())).optional(),
  range: z.object({ from: z.int(), to: z.int().optional() }).optional(),
});
const Tree = Flat.extend({
  extra: z.unknown().optional(),
  pair: z.tuple([z.int(), z.string().nullable()]).optional(),
  either: z.union([z.int(), z.looseObject({ a: z.string() })]).optional(),
  shape: z
    .discriminatedUnion("kind", [
      z.object({ kind: z.literal("dot") }),
      z.object({ kind: z.literal(2), size: z.number() }),
    ])
    .optional(),
  get kids() {
    return z.array(Tree).optional();
  },
}).meta({ id: "Tree" });

const echoing = (type, http, more = {}) => method({ payload: type, result: type, http, ...more });
const names = Object.keys(Scalars.shape);
const security = [
  basic("login"),
  bearer("token"),
  apiKey("key", { query: "key" }),
  apiKey("session", { cookie: "session" }),
];

const echoes = {
  path: echoing(
    { count: z.int(), ids: z.array(z.int()), name: z.string(), ext: z.string(), rest: z.string() },
    "GET /path/{count}/{ids}/{name}.{ext}/{*rest}",
  ),
  query: echoing(Flat, "GET /query"),
  headers: echoing(Scalars.extend({ since: z.date().optional() }), {
    route: "GET /headers",
    headers: { ...Object.fromEntries(names.map((name) => [name, `x-${name}`])), since: "If-Modified-Since" },
  }),
  cookies: echoing(Scalars, { route: "GET /cookies", cookies: names, response: { cookies: names } }),
  secured: echoing({ text: z.string().optional() }, "GET /secured", { security }),
  tree: echoing(Tree, "POST /tree"),
  form: echoing(Flat.loose(), { route: "POST /form", contentType: form }),
  text: echoing(z.date(), { route: "POST /text", contentType: "text/plain" }),
  file: echoing(z.file(), "POST /file"),
};
const others = {
  upload: method({ payload: Flat.extend({ files: z.array(z.file()) }), result: Flat, http: "POST /upload" }),
  chat: method({ streamingPayload: Tree, streamingResult: Tree, http: "GET /chat" }),
  watch: method({ streamingResult: Tree, http: "GET /watch" }),
};

const mediaTypes = [json, xml, msgpack];
export const gen = await build(
  api("fuzz", {
    http: { consumes: mediaTypes, produces: mediaTypes },
    services: [service("echo", { methods: { ...echoes, ...others } })],
  }),
);

/** Whether every object in a value still has the prototype that its kind should have. */
function isUnpolluted(value: unknown): boolean {
  if (typeof value !== "object" || value === null || [Date, Uint8Array, Blob].some((type) => value instanceof type))
    return true;
  const prototypes = Array.isArray(value) ? [Array.prototype] : [Object.prototype, null];
  return prototypes.includes(Object.getPrototypeOf(value)) && Object.values(value).every(isUnpolluted);
}

function echo(payload: unknown): unknown {
  if (!isUnpolluted(payload)) throw new Error("The payload has a prototype that the caller chose.");
  return payload;
}

export const log = recordingLogger();
const admit = (credential: unknown) => (JSON.stringify(credential).includes("good") ? {} : undefined);

export const server = gen.createServer({
  services: {
    echo: {
      ...Object.fromEntries([...Object.keys(echoes), "upload"].map((name) => [name, echo])),
      async *chat(messages) {
        for await (const message of messages) yield echo(message);
      },
      async *watch() {
        yield { count: 1 };
      },
    },
  },
  auth: { login: admit, token: admit, key: admit, session: admit },
  trustProxy: true,
  log,
});

export const tree = {
  text: 'a<\\"b',
  count: 1,
  ratio: -1.5,
  on: true,
  at: "2030-01-31T09:30:00.5+01:00",
  big: "12",
  raw: "YQ==",
  by: { a: ["b"] },
  extra: { a: [null, { b: "c" }] },
  pair: [1, null],
  either: { a: "b", c: 1 },
  shape: { kind: 2, size: 3 },
  kids: [{ ids: [1, 2], kids: [{}] }],
};
