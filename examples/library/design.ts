import { api, error, method, service } from "goats/dsl";
import * as z from "zod";

function hasCheckDigit(isbn: string): boolean {
  return Array.from(isbn, Number).reduce((sum, digit, place) => sum + digit * (place % 2 === 0 ? 1 : 3), 0) % 10 === 0;
}

const NewBook = z
  .object({
    title: z.string().trim().min(1, "Give the book a title").max(200),
    // The page checks the pattern by itself. A refinement runs only on the server, which names the field.
    isbn: z
      .string()
      .regex(/^\d{13}$/, "An ISBN has 13 digits")
      .refine(hasCheckDigit, "This ISBN has a wrong check digit")
      .meta({ examples: ["9783161484100"] }),
    copies: z.int().min(1).max(99).default(1),
  })
  .meta({ id: "NewBook" });

const Book = NewBook.extend({ id: z.int(), addedAt: z.date() }).meta({ id: "Book" });

const Duplicate = error("duplicate", { status: 409, description: "The branch has a book with this ISBN." });

const books = service("books", {
  params: { branch: z.enum(["north", "south"]) },
  http: { path: "/branches/{branch}/books" },
  methods: {
    list: method({
      summary: "The branch's books, the newest first.",
      payload: { limit: z.int().min(1).max(100).default(20), before: z.int().optional() },
      result: { items: z.array(Book), next: z.int().optional() },
      paginate: { cursor: "before", next: "next", items: "items" },
      http: "GET /",
    }),
    add: method({ payload: NewBook, result: Book, errors: [Duplicate], http: { route: "POST /", status: 201 } }),
  },
});

export default api("library", { servers: ["http://localhost:8080"], http: { path: "/api" }, services: [books] });
