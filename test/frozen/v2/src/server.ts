import { checkPreconditions, type Server } from "goats/http";
import { memoryStore } from "goats/idempotency";
import { noopLogger } from "goats/log";
import { FullError, LostError, RefusedError } from "../gen/index.js";
import type { CargoService, OfficeService, PapersService, ScansService, ServerInterceptors } from "../gen/index.js";
import { createServer } from "../gen/server.js";
import type { Webhooks } from "../gen/webhooks.js";

const epoch = new Date(0);
const lost = (): LostError => new LostError("It is gone", { meta: { at: epoch } });

function createCargo(webhooks: Webhooks): CargoService {
  let bookings = 0;
  return {
    load: ({ crate }) => crate,
    quote: ({ port, words, flag, days, from, isUrgent, tier }) => ({
      seen: JSON.stringify([port, words, flag, days, from.getTime(), isUrgent, tier]),
    }),
    async book({ price }) {
      const booking = { number: ++bookings, price: price + 1n };
      await webhooks.send("cargo.booked", booking, { endpoint: "customer" });
      return booking;
    },
    show({ name }) {
      if (name === "lost") throw lost();
      if (name === "full") throw new FullError({});
      return name ? { view: "default", value: { name, at: epoch } } : { view: "tiny", value: { name: "latest" } };
    },
    measure: ({ traceId }) => ({ traceId }),
    list: ({ cursor }) => (cursor ? { items: [3] } : { items: [1, 2], next: "more" }),
    whoami: (_, ctx) => `${ctx.auth.login.user} on ${ctx.transport}`,
  };
}

const papers: PapersService = {
  xml: (slip) => slip,
  msgpack: (slip) => slip,
  form: ({ copies, tags }) => copies * tags.length,
  attach: async ({ page }) => new File([(await page.text()).toUpperCase()], page.name, { type: "text/csv" }),
  convert: async ({ slip, pdf }) =>
    slip ? { pdf: new Blob(slip.tags) } : { slip: { copies: 1, tags: [await new Response(pdf).text()] } },
  search(query) {
    if (query.filter.weight.gte < 0) throw new RefusedError({ reason: "too light" }, undefined, { status: 418 });
    return query;
  },
  compare: ({ left, right }) => left.copies - right.copies,
  browse: ({ page }) => (page === 1 ? { items: [1, 2], next: "/papers/browse?page=2" } : { items: [3] }),
  sign(ctx) {
    checkPreconditions(ctx, { etag: '"1"' });
    return { etag: '"2"' };
  },
};

async function* ships(): AsyncIterable<{ name: string }> {
  yield { name: "Argo" };
}

const scans: ScansService = {
  async *follow({ after }) {
    yield { n: after + 1 };
    if (after < 0) throw lost();
    yield { n: after + 2 };
  },
  lines: () => ({ view: "tiny", value: ships() }),
  async sum(numbers) {
    let total = 0;
    for await (const number of numbers) total += number;
    return total;
  },
  async *scale({ by }, messages) {
    for await (const { n, at } of messages) yield { n: n * by, at };
  },
};

const office: OfficeService = { flagship: () => ({ view: "tiny", value: { name: "Argo" } }) };

const interceptors: ServerInterceptors = {
  count: async (call, next) => ({ ...(await next()), length: call.payload.code.length }),
  stamp(call, next) {
    call.mapStreamingResult((message) => ({ ...message, at: epoch }));
    return next();
  },
};

export function createHarbor(webhooks: Webhooks): Server {
  return createServer({
    services: { cargo: createCargo(webhooks), papers, scans, office },
    auth: {
      login: ({ username, password }) => (password === "open sesame" ? { principal: { user: username } } : undefined),
      key: (key) => (key === "k1" ? {} : undefined),
      token: (token) => ({ scopes: token === "shipper" ? ["ship"] : [] }),
    },
    interceptors,
    idempotency: { store: memoryStore(), scope: () => "everyone" },
    log: noopLogger(),
  });
}
