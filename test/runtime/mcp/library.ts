// A design with a tool of every kind, and its server.
import { ServiceError } from "goats";
import { allOf, api, apiKey, basic, bearer, bytes, byteStream, error, method, service, views } from "goats/dsl";
import { recordingLogger } from "goats/log";
import { vi } from "vitest";
import * as z from "zod";
import { build } from "../../support/build.js";

const jwt = bearer("jwt", { scopes: { read: "Read", write: "Write" } });
const Book = z.object({ id: z.int().min(1), title: z.string().max(9), added: z.date() }).meta({ id: "Book" });
const Shelf = z
  .object({
    name: z.string().nullable(),
    get shelves() {
      return z.array(Shelf);
    },
  })
  .meta({ id: "Shelf" });
const errors = [
  error("no_book", { status: 404, meta: { id: z.int() } }),
  error("fined", { status: 403, body: { due: z.int() } }),
];
const tool = (options: object) => method({ summary: "A tool", ...options });

const books = service("books", {
  mcp: true,
  security: [jwt.scopes("read")],
  methods: {
    show: tool({ payload: { id: z.int().min(1) }, result: Book, errors, http: "GET /books/{id}" }),
    list: tool({
      payload: { after: z.string().optional() },
      result: { items: z.array(z.string()), next: z.string().optional() },
      paginate: { cursor: "after", next: "next", items: "items" },
      http: "GET /books",
    }),
    add: tool({
      payload: z.array(z.string().regex(/^\w/, "must start with a letter")),
      result: z.array(z.string()),
      security: [jwt.scopes("write")],
      http: "POST /books",
    }),
    clear: tool({ security: [allOf(apiKey("key", { query: "key" }), basic("login"))] }),
  },
});
const open = service("open", {
  mcp: true,
  params: { branch: z.int().optional() },
  http: { headers: { branch: "X-Branch" } },
  methods: {
    shelve: tool({ payload: { shelf: Shelf, extra: z.unknown().optional() }, result: Shelf }),
    branch: tool({ result: z.int().nullable(), security: [jwt, "none"] }),
    viewed: tool({ result: views({ default: Book, tiny: { id: z.int() } }) }),
    file: tool({ result: z.file(), http: "GET /file" }),
    cover: tool({ result: bytes(), http: { route: "GET /cover", response: { contentType: "image/png" } } }),
    download: tool({
      result: { type: z.string(), data: byteStream() },
      http: { route: "GET /download", response: { headers: { type: "Content-Type" }, body: "data" } },
    }),
    plain: method({ mcp: false, http: "GET /{*rest}", payload: { rest: z.string() } }),
  },
});

export const library = await build(
  api("library", {
    version: "2.0.0",
    servers: ["https://library.test"],
    mcp: {
      instructions: "Be quiet.",
      resource: "https://library.test/mcp",
      authorizationServers: ["https://login.test"],
    },
    services: [books, open],
  }),
);

export const tokens = { reader: "token-of-the-reader", writer: "token-of-the-writer" };
export const as = (who: keyof typeof tokens) => ({ authorization: `Bearer ${tokens[who]}` });
export const book = { id: 1, title: "Emma", added: new Date(0) };
export const openTools = ["shelve", "branch", "viewed", "file", "cover", "download"].map((name) => `open_${name}`);

/** `own` replaces methods. With `open: null` every tool needs a credential. */
export function serveLibrary({ books = {}, open = {} }: { books?: object; open?: object | null } = {}, options = {}) {
  const scopes = { [tokens.reader]: ["read"], [tokens.writer]: ["read", "write"] };
  const jwt = vi.fn((token: string, _ctx) => {
    if (token === "outage") throw new Error("the key store is down");
    return scopes[token] && { scopes: scopes[token] };
  });
  const log = recordingLogger();
  const server = library.createServer({
    services: {
      books: {
        show({ id }) {
          if (id === 1) return book;
          throw new library.exports.NoBookError("no such book", { meta: { id } });
        },
        list: () => ({ items: ["Emma"] }),
        add: (titles) => titles,
        clear: () => undefined,
        ...books,
      },
      open: open && {
        shelve: ({ shelf }) => shelf,
        branch: ({ branch }) => branch ?? null,
        viewed: () => ({ view: "tiny", value: book }),
        file: () => new File(["hello"], "a b.txt", { type: "text/plain" }),
        cover: () => Buffer.from([1, 2, 3]),
        download: () => ({ type: "application/pdf", data: new Blob(["pdf"]).stream() }),
        plain: () => Promise.reject(new ServiceError("plain", "not a tool")),
        ...open,
      },
    },
    auth: { jwt, key: (key) => key === "good" && {}, login: ({ password }) => password === "good" && {} },
    log,
    ...options,
  });
  return { server, log, jwt };
}
