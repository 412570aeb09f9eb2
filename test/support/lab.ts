// A small API on which the server's own behaviour is tested.
import { connect } from "node:net";
import { api, apiKey, error, method, service, views } from "goats/dsl";
import { httpRequest } from "goats/http";
import { recordingLogger } from "goats/log";
import * as z from "zod";
import { build } from "./build.js";

const session = apiKey("session", { cookie: "session" });
const Missing = error("missing", { status: 404, meta: { id: z.string() } });
const Busy = error("busy", { status: 429, body: { queue: z.int(), wait: z.int() }, headers: { wait: "Retry-After" } });
const Note = z.object({ title: z.string().min(1), stars: z.int().max(5).default(1), extra: z.unknown().optional() });

const notes = service("notes", {
  methods: {
    add: method({ payload: { left: z.int(), right: z.int() }, result: z.int(), http: "GET /add/{left}/{right}" }),
    save: method({
      payload: Note.extend({ limit: z.int().max(100).optional(), key: z.string().optional() }),
      result: Note.extend({ key: z.string().optional() }),
      http: { route: "POST /notes", query: ["limit"], headers: { key: "X-Key" }, status: 201 },
    }),
    show: method({
      payload: { id: z.string() },
      result: views({ default: { id: z.string(), title: z.string() }, tiny: { id: z.string() } }),
      errors: [Missing, Busy],
      http: "GET /notes/{id}",
    }),
    login: method({
      result: { session: z.string(), theme: z.string().optional(), note: z.string().optional() },
      http: { route: "POST /login", response: { cookies: ["session", "theme"], headers: { note: "X-Note" } } },
    }),
    me: method({ result: z.string(), security: [session], http: "GET /me" }),
    act: method({ result: z.unknown(), http: "GET /act" }),
  },
});

export const labDesign = api("lab", { services: [notes] });
export const lab = await build(labDesign);

export function labServer(methods = {}, options = {}) {
  const log = recordingLogger();
  const implementation = {
    add: ({ left, right }) => left + right,
    save: (note) => ({ ...note, secret: "not designed" }),
    show({ id }) {
      if (id === "none") throw new lab.exports.MissingError("no such note", { meta: { id } });
      if (id === "busy") throw new lab.exports.BusyError({ queue: 3, wait: 7 });
      return { view: id === "tiny" ? "tiny" : "default", value: { id, title: "Title" } };
    },
    login: () => ({ session: { value: "a b;", maxAge: 60 }, theme: "dark" }),
    me: () => "mine",
    act: (ctx) => httpRequest(ctx).remoteAddress ?? null,
    ...methods,
  };
  const server = lab.createServer({
    services: { notes: implementation },
    auth: { session: () => ({}) },
    log,
    ...options,
  });
  return { server, log };
}

export const post = (body, headers = {}) => ({
  method: "POST",
  body: typeof body === "string" || body instanceof Uint8Array ? body : JSON.stringify(body),
  headers: { "content-type": "application/json", ...headers },
});

/** A promise that the test settles. */
export function gate() {
  let open;
  const opened = new Promise((resolve) => (open = resolve));
  return { open, opened };
}

/** A raw connection, for requests that `fetch` would mend or refuse. */
export function rawSocket(url) {
  const socket = connect(Number(new URL(url).port), "127.0.0.1");
  let received = "";
  socket.on("data", (chunk) => (received += chunk.toString("latin1"))).on("error", () => undefined);
  const closed = new Promise((resolve) => socket.on("close", () => resolve(received)));
  const until = (pattern) =>
    new Promise((resolve, reject) => {
      const look = () => pattern.test(received) && resolve(received);
      socket.on("data", look);
      void closed.then(() => look() || reject(new Error(`closed after: ${received}`)));
      look();
    });
  return { socket, closed, until };
}

export function rawRequest(url, target, verb = "GET", headers = "") {
  const { socket, closed } = rawSocket(url);
  socket.write(`${verb} ${target} HTTP/1.1\r\nhost: localhost\r\nconnection: close\r\n${headers}\r\n`);
  return closed;
}
