import { noopLogger } from "goats/log";
import { type RunningServer, serve } from "goats/node";
import { ClosedError, FullError, LostError } from "../gen/index.js";
import type { PapersService, ParcelsService, ScansService, ServerInterceptors } from "../gen/index.js";
import { createServer } from "../gen/server.js";

const epoch = new Date(0);
const lost = (): LostError => new LostError("It is gone", { meta: { since: epoch } });

const parcels: ParcelsService = {
  send: (parcel) => parcel,
  find: ({ zones, ...rest }) => ({ seen: JSON.stringify(rest), zones }),
  show({ code }) {
    if (code === "lost") throw lost();
    if (code === "full") throw new FullError({ queue: 3, dock: "north" });
    if (code === "closed") throw new ClosedError();
    return code ? { view: "default", value: { code, at: epoch } } : { view: "tiny", value: { code: "latest" } };
  },
  store: ({ path }) => ({ outcome: path.includes("/") ? "created" : "kept", path }),
  measure: ({ traceId }) => ({ traceId }),
  list: ({ cursor }) => (cursor ? { items: [3] } : { items: [1, 2], next: "more" }),
  whoami: (ctx) => ctx.auth.login.user,
};

const papers: PapersService = {
  xml: (slip) => slip,
  msgpack: (slip) => slip,
  form: (slip) => slip,
  text: (text) => text.length,
  attach: async ({ slip, pages, urgent }) => [
    slip.title,
    String(urgent),
    ...(await Promise.all(pages.map(async (page) => `${page.name}: ${await page.text()}`))),
  ],
  report: () => new File(["a,b\n"], "report.csv", { type: "text/csv" }),
  pipe: async ({ data }) => ({ data: new Blob([(await new Response(data).text()).toUpperCase()]) }),
};

const scans: ScansService = {
  async *follow({ after, fails }) {
    yield { n: after + 1 };
    if (fails) throw lost();
    yield { n: after + 2 };
  },
  async sum(numbers) {
    let total = 0;
    for await (const number of numbers) total += number;
    return total;
  },
  async *double(messages) {
    for await (const { n, at } of messages) {
      if (n < 0) throw lost();
      yield { n: n * 2, at };
    }
  },
};

const interceptors: ServerInterceptors = {
  count: async (call, next) => ({ ...(await next()), length: call.payload.code.length }),
  stamp(call, next) {
    call.mapStreamingResult((message) => ({ ...message, at: epoch }));
    return next();
  },
};

export function openDepot(): Promise<RunningServer> {
  const server = createServer({
    services: { parcels, papers, scans },
    auth: {
      login: ({ username, password }) => (password === "open sesame" ? { principal: { user: username } } : undefined),
      key: (key) => (key === "k 1" ? {} : undefined),
      token: (token) => ({ scopes: token === "shipper" ? ["ship"] : [] }),
    },
    interceptors,
    log: noopLogger(),
  });
  return serve(server, { port: 0 });
}
