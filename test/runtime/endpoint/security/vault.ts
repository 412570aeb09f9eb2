// A small API with a scheme in each place.
import { allOf, api, apiKey, basic, bearer, interceptor, method, service } from "goats/dsl";
import { recordingLogger } from "goats/log";
import * as z from "zod";
import { build } from "../../../support/build.js";

const jwt = bearer("jwt", { scopes: { read: "Read", write: "Write" }, principal: { user: z.string() } });
const login = basic("login");
const key = apiKey("key", { query: "api_key" });
const session = apiKey("session", { cookie: "session" });

const at = (http, security, options = {}) => method({ result: z.unknown(), security, http, ...options });
const methods = {
  inherited: method({ result: z.unknown(), http: "GET /inherited" }),
  open: at("GET /open", "none"),
  token: at("POST /token", [jwt]),
  twice: at("GET /twice", [jwt.scopes("write"), allOf(jwt, key)]),
  shared: at("GET /shared", [jwt, login]),
  login: at("POST /login", [login]),
  cookie: at({ route: ["POST /cookie", "PUT /cookie", "PATCH /cookie", "DELETE /cookie", "GET /cookie"] }, [session]),
  either: at("POST /either", [session, jwt]),
  optional: at("POST /optional", [session, "none"]),
  keyed: at("GET /keyed", [key], { payload: z.strictObject({ count: z.int().default(1) }) }),
  slow: at("GET /slow", [jwt], { timeout: 5 }),
};
const links = service("links", {
  security: [key],
  http: { redirects: { "/here": "/keyed", "/away": "https://example.com/new" } },
  methods: {},
});

export const vault = await build(
  api("vault", {
    security: [jwt.scopes("read")],
    interceptors: [interceptor("watch")],
    services: [service("vault", { methods }), links],
  }),
);

/** Every credential is good unless `auth` says otherwise. `ran` lists the methods that were called. */
export function vaultServer({ auth = {}, act = (ctx) => ctx.auth ?? null, ...options } = {}) {
  const log = recordingLogger();
  const ran = [];
  const implement = (name) => [name, (...args) => (ran.push(name), act(args.at(-1)))];
  const server = vault.createServer({
    services: { vault: Object.fromEntries(Object.keys(methods).map(implement)), links: {} },
    auth: {
      jwt: () => ({ principal: { user: "someone" }, scopes: ["read"] }),
      login: () => ({}),
      key: () => ({}),
      session: () => ({}),
      ...auth,
    },
    interceptors: { watch: (_, next) => next() },
    log,
    ...options,
  });
  return { server, log, ran };
}
