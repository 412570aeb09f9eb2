// A design whose methods take idempotency keys, and a server of it.
import { api, bearer, bytes, error, interceptor, method, service, views } from "goats/dsl";
import { memoryStore } from "goats/idempotency";
import { recordingLogger } from "goats/log";
import { vi } from "vitest";
import * as z from "zod";
import { build } from "../../support/build.js";

const keyed = { idempotencyKey: "optional" } as const;
const guard = interceptor("guard");
const stamp = interceptor("stamp", { readResult: { n: z.int() }, writeResult: { by: z.string() } });
const errors = [
  error("declined", { status: 402, meta: { until: z.date() }, headers: { until: "Expires" } }),
  error("short", { status: 409, body: { lacking: z.bigint() } }),
  error("busy", { temporary: true }),
];
const Order = z.object({ item: z.string().default("tea"), extra: z.unknown().optional() });
const Receipt = z.object({
  n: z.int(),
  at: z.date().optional(),
  big: z.bigint().optional(),
  note: z.string().optional(),
});
const Visit = z.object({ n: z.int(), session: z.string(), theme: z.string().default("light") }).meta({ id: "Visit" });

const methods = {
  buy: method({ payload: Order, result: Receipt, errors, ...keyed, http: { route: "POST /buy", status: 201 } }),
  must: method({ payload: Order, result: Receipt, idempotencyKey: "required", http: "POST /must" }),
  plain: method({
    payload: Order,
    result: Receipt,
    errors: [error("elsewhere", { body: z.int() })],
    http: "POST /plain",
  }),
  bare: method({ ...keyed, http: "POST /bare" }),
  hasty: method({ result: Receipt, timeout: 100, ...keyed, http: "POST /hasty" }),
  stamped: method({ result: { n: z.int(), by: z.string() }, interceptors: [stamp], ...keyed, http: "POST /stamped" }),
  viewed: method({ result: views({ default: Receipt, tiny: { n: z.int() } }), ...keyed, http: "POST /viewed" }),
  login: method({
    result: Visit,
    ...keyed,
    jsonrpc: false,
    http: { route: "POST /login", response: { cookies: ["session", "theme"] } },
  }),
  upload: method({
    payload: { photo: z.file() },
    result: bytes(),
    ...keyed,
    jsonrpc: false,
    http: { route: "POST /upload", response: { contentType: "image/png" } },
  }),
};
const tenants = service("tenants", {
  params: { org: z.string() },
  methods: { buy: method({ payload: Order, result: Receipt, ...keyed, http: "POST /orgs/{org}/buy" }) },
});

export const design = api("shop", {
  security: [bearer("jwt", { principal: { user: z.string() } })],
  interceptors: [guard],
  services: [service("shop", { jsonrpc: true, methods }), tenants],
});
export const gen = await build(design, { emit: { query: true } });

/** Every method runs `run`, which counts its calls unless told otherwise. A token is `user` or `user.anything`. */
export function shop(idempotency = {}, options = {}) {
  const log = recordingLogger();
  const run = vi.fn((_ctx): unknown => ({ n: run.mock.calls.length }));
  const guard = vi.fn((_call, next) => next());
  const stamp = vi.fn(async (_call, next) => ({ ...(await next()), by: "stamp" }));
  const each = (...args: unknown[]) => run(args.at(-1));
  const server = gen.createServer({
    services: { shop: Object.fromEntries(Object.keys(methods).map((name) => [name, each])), tenants: { buy: each } },
    auth: { jwt: (token) => token !== "revoked" && { principal: { user: token.split(".")[0] } } },
    interceptors: { guard, stamp },
    idempotency: { store: memoryStore(), scope: (ctx) => ctx.auth.jwt.user, ...idempotency },
    log,
    ...options,
  });
  async function post(path: string, key?: string, payload?: unknown, { headers = {}, ...init } = {}) {
    const response: Response = await server.fetch(path, {
      method: "POST",
      headers: { authorization: "Bearer ada", ...(key !== undefined && { "idempotency-key": key }), ...headers },
      ...(payload !== undefined && { body: new Blob([JSON.stringify(payload)], { type: "application/json" }) }),
      ...init,
    });
    const text = await response.text();
    const isReplay = response.headers.get("idempotent-replayed") === "true";
    return { status: response.status, headers: response.headers, body: text && JSON.parse(text), isReplay };
  }
  return { server, log, run, guard, stamp, post };
}

/** A promise that a test settles. `reached` settles when something has begun to wait for it. */
export function gate() {
  let open!: (value?: unknown) => void;
  let reach!: (value: unknown) => void;
  const opened = new Promise((resolve) => (open = resolve));
  const reached = new Promise<{ signal: AbortSignal }>((resolve) => (reach = resolve as never));
  return { open, reached, wait: (ctx?: unknown) => (reach(ctx), opened) };
}
