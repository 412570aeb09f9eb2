// Types that hold themselves, and types that hold nothing.
import { api, method, service } from "goats/dsl";
import * as z from "zod";

const Author = z
  .object({
    name: z.string(),
    get books() {
      return z.array(Book).default([]);
    },
  })
  .meta({ id: "Author" });
const Book = z
  .object({
    printed: z.date(),
    get author() {
      return Author.optional();
    },
  })
  .meta({ id: "Book" });

const Term: z.ZodType = z
  .lazy(() => z.union([z.number(), z.array(Term.describe("A part")), z.record(z.string(), Term)]))
  .describe("A term")
  .meta({ id: "Term" });

// Both members read `next` before they can tell that they do not fit.
const Chain: z.ZodType = z.lazy(() =>
  z.union([
    z.object({ next: Chain.optional(), left: z.date() }),
    z.object({ next: Chain.optional(), right: z.date() }),
  ]),
);
const Tree = z.object({
  get child() {
    return Tree.nullable();
  },
});
const Pair: z.ZodType = z.lazy(() => z.tuple([z.int(), Pair.nullable()])).meta({ id: "Pair" });
const Both = z.intersection(z.object({}), z.object({ a: z.int() })).meta({ id: "Both" });
const Neither = z.intersection(z.object({}), z.object({})).meta({ id: "Neither" });

export const types = { author: Author, term: Term, chain: Chain, tree: Tree, pair: Pair, both: Both, neither: Neither };

const methods = Object.entries(types).map(([name, type]) => [
  name,
  method({ payload: type, result: type, http: `POST /${name}` }),
]);

export default api("recursion", {
  services: [service("echo", { methods: Object.fromEntries(methods) }), service("idle", { methods: {} })],
});
