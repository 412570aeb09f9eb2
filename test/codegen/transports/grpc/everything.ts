import * as z from "zod";
import { api, bytes, error, method, service, views } from "../../../../dsl/index.js";

const Color = z.enum(["red", "white", "rosé"]).meta({ id: "Color" });
const Winery = z
  .object({ name: z.string(), url: z.url().optional() })
  .meta({ id: "Winery", description: "Who makes it." });
const Bottle = z
  .object({
    id: z.uuid().describe("Never reused."),
    vintage: z.int(),
    color: Color,
    winery: Winery,
    tags: z.array(z.string()),
    ratings: z.array(z.float32()).optional(),
    note: z.string().nullable(),
    price: z.number().nullish().meta({ deprecated: "Ask the shop." }),
    addedAt: z.date(),
  })
  .meta({ id: "Bottle" });
const Tree: z.ZodType = z.object({ children: z.array(z.lazy(() => Tree)) }).meta({ id: "Tree" });
const Event = z
  .discriminatedUnion("type", [
    z.object({ type: z.literal("added"), bottle: Bottle }),
    z.object({ type: z.literal("removed"), id: z.string() }),
  ])
  .meta({ id: "Event" });
const Narrow: z.ZodType = z
  .union([
    z.object({ next: z.lazy(() => Narrow).optional(), count: z.int32() }),
    z.object({ next: z.lazy(() => Narrow).optional(), count: z.int() }),
  ])
  .meta({ id: "Narrow" });

const NotFound = error("not_found", { status: 404, description: "No such bottle.", meta: { id: z.string() } });

const storage = service("storage", {
  description: "Keeps bottles.",
  grpc: true,
  methods: {
    show: method({
      description: "Finds one.",
      payload: { id: z.uuid() },
      result: views({ default: Bottle, tiny: { id: z.uuid() } }),
      errors: [NotFound],
    }),
    add: method({ payload: Bottle, result: z.string() }),
    ping: method({ deprecated: true }),
    watch: method({ payload: { since: z.int() }, streamingPayload: z.string(), streamingResult: Event }),
    grow: method({ payload: Tree, result: Narrow }),
    mix: method({
      payload: {
        count: z.int().optional(),
        small: z.int32().optional(),
        big: z.int64().optional(),
        huge: z.bigint().optional(),
        zigzag: z
          .int()
          .meta({ proto: { field: 20, type: "sint32" } })
          .optional(),
        data: bytes().optional(),
        color: Color.optional(),
        grid: z.array(z.array(z.int())).optional(),
        byYear: z.record(z.int(), z.array(z.string())).optional(),
        pair: z.tuple([z.string(), z.int().optional()]).optional(),
        either: z.union([z.string(), z.int(), Winery]).optional(),
        anything: z.unknown().optional(),
        loose: z.looseObject({ name: z.string() }).optional(),
      },
    }),
    purge: method({
      audience: "admin",
      security: "none",
      payload: z.object({ reason: z.string() }).meta({ id: "Purge" }),
    }),
  },
});

const calc = service("calc", {
  grpc: { style: "goa" },
  audience: "legacy",
  security: "none",
  methods: {
    multiply: method({ payload: z.object({ a: z.int32(), b: z.int() }).meta({ id: "Factors" }), result: z.int32() }),
    list: method({
      result: views({ default: z.array(Bottle), tiny: z.array(z.object({ id: z.uuid(), rank: z.int() })) }),
    }),
  },
});

export const everything = api("cellar", {
  grpc: { options: { go_package: "example.com/cellar/v1;cellarv1" } },
  services: [storage, calc],
});
