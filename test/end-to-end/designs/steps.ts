import { api, error, interceptor, method, service, views } from "goats/dsl";
import * as z from "zod";

export class Money {
  readonly #cents: number;
  constructor(cents: number) {
    this.#cents = cents;
  }
  get cents(): number {
    return this.#cents;
  }
}

const Price = z
  .codec(z.string().regex(/^\d{1,6}\.\d\d$/), z.instanceof(Money), {
    decode: (text) => new Money(Number(text.replace(".", ""))),
    encode: ({ cents }) => {
      if (cents === 13) throw new RangeError("unlucky");
      return (cents / 100).toFixed(2);
    },
  })
  .meta({ type: { name: "Money", from: "./design.js" } });

const Link = z.codec(z.url(), z.instanceof(URL), { decode: (text) => new URL(text), encode: (url) => url.href });

const Line = z
  .object({
    price: Price,
    tip: Price.default(new Money(50)),
    link: Link.nullable().optional(),
    get parts() {
      return z.array(Line).optional();
    },
  })
  .meta({ id: "Line" });

const Payment = z.discriminatedUnion("kind", [
  z.object({ kind: z.literal("cash"), amount: Price }),
  z.object({ kind: z.literal("points"), amount: z.int() }),
]);

const Invoice = z
  .object({
    lines: z.array(Line),
    payment: Payment.optional(),
    extras: z.record(z.string(), z.union([z.literal("free"), Price, z.object({ each: Price })])).optional(),
    range: z.tuple([z.int(), Price]).optional(),
  })
  .refine(({ lines }) => lines.every(({ price }) => price.cents > 0), "Nothing is free")
  .meta({ id: "Invoice" });

const words = z
  .string()
  .transform((text) => text.split(" "))
  .pipe(z.array(z.string().min(1)).max(3));
const Note = z.object({ words }).meta({ id: "Note" });
const Summary = z
  .object({
    at: z
      .instanceof(Date)
      .transform((date) => date.toISOString())
      .pipe(z.iso.datetime()),
  })
  .meta({ id: "Summary" });

const Search = z.object({
  page: z.coerce.number().int().min(1).default(1),
  paid: z.stringbool().default(false),
  since: z.coerce.date().optional(),
  tags: words.optional(),
  sort: z.enum(["new", "old"]).catch("new"),
  name: z.preprocess((text) => (text === "" ? undefined : text), z.string().normalize().min(2).optional()),
  email: z.string().trim().pipe(z.email()).optional(),
  size: z
    .string()
    .optional()
    .transform((text) => text?.length ?? 0)
    .pipe(z.int()),
});

const json = z
  .string()
  .transform((text): unknown => JSON.parse(text))
  .pipe(z.unknown());
const cache = interceptor("cache", { readPayload: { price: Price } });

export const bank = service("bank", {
  http: { path: "/bank" },
  errors: [error("too_dear", { meta: { limit: Price } })],
  methods: {
    save: method({ payload: Invoice, result: Invoice, http: "POST /save" }),
    search: method({ payload: Search, result: {}, http: "POST /search" }),
    find: method({ payload: Search, result: {}, http: "GET /search" }),
    note: method({ payload: Note, result: Note, http: "POST /note" }),
    summary: method({ result: Summary, http: "GET /summary" }),
    parse: method({
      payload: { items: z.array(z.union([z.int(), z.object({ json })])) },
      result: {},
      http: "POST /parse",
    }),
    quote: method({
      payload: { price: Price },
      result: views({ default: { price: Price, fee: Price }, bare: { id: z.int() } }),
      interceptors: [cache],
      http: { route: "GET /quote/{price}" },
    }),
  },
  jsonrpc: true,
  mcp: true,
  grpc: true,
});

const feed = service("feed", {
  methods: {
    double: method({ streamingPayload: { price: Price }, streamingResult: { price: Price }, http: "GET /double" }),
  },
});

export default api("steps", { services: [bank, feed], jsonrpc: { path: "/rpc" } });
