// A design with every kind of gRPC method, and a server for one test.
import { noopLogger, recordingLogger } from "goats/log";
import { serve } from "goats/node";
import { onTestFinished } from "vitest";
import { build } from "../../support/build.js";

export const depotDesign = `
import { api, apiKey, basic, bearer, error, method, service, views } from "goats/dsl";
import * as z from "zod";

const Crate = z.object({ id: z.int(), label: z.string() }).meta({ id: "Crate" });
const crateViews = views({ default: Crate, tiny: { id: z.int() } });
const errors = [
  error("missing", { status: 404, meta: { crateId: z.int(), note: z.string().optional() } }),
  error("taken", { status: 409, grpc: "ALREADY_EXISTS" }),
  error("short", { status: 402, body: { lacking: z.int() } }),
];
const Amount = { amount: z.int().min(0) };
const Tree = z.object({ get child() { return Tree.optional(); } }).meta({ id: "Tree" });
const Lists = z.union([z.string(), z.array(z.lazy(() => Lists))]).meta({ id: "Lists" });
const Kind = z.union([z.discriminatedUnion("kind", [z.object({ kind: z.literal("box") })]), z.object({ kind: z.string() })]);
const jwt = bearer("jwt");

const methods = {
  show: method({ payload: { id: z.int().min(1), tags: z.record(z.string(), z.int().min(0)).optional() }, result: Crate, errors, idempotent: true }),
  view: method({ payload: { view: z.string() }, result: crateViews }),
  ping: method({}),
  climb: method({ payload: Tree }),
  sort: method({ payload: { lists: Lists.optional(), color: z.union([z.enum(["red"]), z.string()]).optional(), kind: Kind.optional() } }),
  guarded: method({ result: z.string(), security: [jwt, apiKey("key", { query: "API_Key" }), basic("login")] }),
  count: method({ payload: { to: z.int(), size: z.int().default(0) }, streamingResult: Crate, errors, idempotent: true }),
  views: method({ payload: { view: z.string() }, streamingResult: crateViews }),
  total: method({ streamingPayload: Amount, result: z.int() }),
  tally: method({ payload: { start: z.int().min(0) }, streamingPayload: Amount, streamingResult: z.int(), security: [jwt, "none"] }),
  upload: method({ streamingPayload: z.string(), result: z.int(), security: [jwt, "none"] }),
};
export default api("depot", {
  services: [
    service("depot", { grpc: true, methods }),
    service("legacy", { grpc: { style: "goa" }, methods: { view: methods.view, views: methods.views, total: methods.total } }),
    service("admin", { grpc: true, audience: "admin", methods: { ping: methods.ping } }),
  ],
});
`;

export const gen = await build(depotDesign);
export const { createGrpcClient } = await gen.load("grpc.ts");
export const { protobuf } = await gen.load("protobuf.ts");
export const pathOf = (name: string) => `/depot.v1.DepotService/${name}`;

export const crate = (id: number, size = 0) => ({ id, label: size ? "x".repeat(size) : `crate ${id}` });

export const depot = {
  show({ id }) {
    if (id === 404) throw new gen.exports.MissingError("no such crate", { meta: { crateId: id } });
    return crate(id);
  },
  view: ({ view }) => ({ view, value: crate(1) }),
  ping() {},
  climb() {},
  sort() {},
  guarded: (ctx) => Object.keys(ctx.auth).join(),
  async *count({ to, size }) {
    for (let id = 1; id <= to; id++) yield crate(id, size);
  },
  views: ({ view }) => ({ view, value: [crate(1), crate(2)] }),
  async total(messages) {
    let sum = 0;
    for await (const { amount } of messages) sum += amount;
    return sum;
  },
  async *tally({ start }, messages) {
    for await (const { amount } of messages) yield (start += amount);
  },
  upload: async (messages) => (await all(messages)).length,
};

export function depotServer(methods = {}, options = {}) {
  const service = { ...depot, ...methods };
  return gen.createServer({
    services: { depot: service, legacy: service, admin: service },
    auth: {
      jwt: (token) => token === "good-token" && {},
      key: (key) => key === "good" && {},
      login: ({ password }) => password === "gööd" && {},
    },
    log: noopLogger,
    ...options,
  });
}

/** Serves the depot, with these methods in place of its own, until the test ends. */
export async function serveDepot(methods = {}, options = {}, serveOptions = {}) {
  const log = recordingLogger();
  const server = depotServer(methods, { log, ...options });
  const limits = { shutdownMs: 500 };
  const running = await serve(server, { port: 0, grpc: { port: 0 }, signals: [], limits, ...serveOptions });
  onTestFinished(() => running.close());
  const url = running.grpcUrl!;
  return { server, log, running, url, client: createGrpcClient({ url, retries: 0 }) };
}

export async function all<T>(items: AsyncIterable<T>, seen: T[] = []) {
  for await (const item of items) seen.push(item);
  return seen;
}

export const aborted = (signal: AbortSignal) =>
  new Promise<Error>((resolve) =>
    signal.aborted ? resolve(signal.reason) : signal.addEventListener("abort", () => resolve(signal.reason)),
  );
