import { api, basic, bearer, error, interceptor, method, service } from "goats/dsl";
import * as z from "zod";

const Id = z.int32().min(1);
const Title = z
  .string()
  .trim()
  .min(1)
  .max(200)
  .regex(/^\P{Cc}*$/u, "must have no control characters");
const Todo = z.object({ id: Id, title: Title, done: z.boolean(), createdAt: z.date() }).meta({ id: "Todo" });
const Session = z.object({ token: z.string().describe("A JWT, good for an hour") }).meta({ id: "Session" });

const EmailTaken = error("email_taken", { status: 409, description: "An account has this address" });
const Duplicate = error("duplicate", { status: 409, description: "The user has a todo with this title" });
const NotFound = error("not_found", { status: 404, description: "The user has no such todo", meta: { id: Id } });

const User = z.object({ userId: z.uuid() }).meta({ id: "User" });
const login = basic("login", { description: "An account's email address and password", principal: User });
const jwt = bearer("jwt", {
  format: "JWT",
  scopes: { read: "See one's todos", write: "Change one's todos" },
  principal: User,
});

const audit = interceptor("audit", { description: "Logs who called, how the call ended and how long it took" });
const transaction = interceptor("transaction", { description: "Keeps all of a call's changes, or none" });
const cache = interceptor("cache", { description: "Remembers a user's todo", readPayload: { id: Id } });
const evict = interceptor("evict", { description: "Forgets a todo that may have changed", readPayload: { id: Id } });

const accounts = service("accounts", {
  description: "Signs users up and in",
  methods: {
    signUp: method({
      summary: "Make an account",
      payload: { email: z.email().max(254).toLowerCase(), password: z.string().min(12).max(200) },
      result: Session,
      errors: [EmailTaken],
      security: "none",
      http: { route: "POST /accounts", status: 201 },
    }),
    logIn: method({
      summary: "Trade a password for a token",
      payload: { readOnly: z.boolean().default(false).describe("Leave the scope write out") },
      result: Session,
      security: [login],
      http: "POST /sessions",
    }),
  },
});

// The cache is outside the transaction: a hit needs none, and a todo is forgotten once its change is committed.
const todos = service("todos", {
  description: "Keeps each user's todos",
  http: { path: "/todos" },
  mcp: true,
  methods: {
    list: method({
      summary: "List the todos, oldest first",
      payload: { done: z.boolean().optional(), limit: z.int().min(1).max(100).default(20), after: Id.optional() },
      result: { items: z.array(Todo), next: Id.optional() },
      paginate: { cursor: "after", next: "next", items: "items" },
      security: [jwt.scopes("read")],
      interceptors: [transaction],
      http: "GET /",
    }),
    show: method({
      summary: "Show one todo",
      payload: { id: Id },
      result: Todo,
      errors: [NotFound],
      security: [jwt.scopes("read")],
      interceptors: [cache, transaction],
      http: "GET /{id}",
    }),
    add: method({
      summary: "Add todos: all of them, or none",
      payload: { titles: z.array(Title).min(1).max(100) },
      result: z.array(Todo),
      errors: [Duplicate],
      interceptors: [transaction],
      http: { route: "POST /", status: 201 },
    }),
    update: method({
      summary: "Rename a todo, or tick it off",
      payload: { id: Id, title: Title.optional(), done: z.boolean().optional() },
      result: Todo,
      errors: [NotFound, Duplicate],
      interceptors: [evict, transaction],
      http: "PATCH /{id}",
    }),
    remove: method({
      summary: "Remove a todo",
      payload: { id: Id },
      errors: [NotFound],
      interceptors: [evict, transaction],
      http: "DELETE /{id}",
    }),
  },
});

export default api("todo", {
  title: "Todo",
  version: "1.0.0",
  servers: ["http://localhost:8080"],
  mcp: { instructions: "These tools keep one user's todos. List the todos to find the id of one." },
  // The strictest rule is the default, so a new method is closed until it says otherwise.
  security: [jwt.scopes("write")],
  interceptors: [audit],
  services: [accounts, todos],
});
