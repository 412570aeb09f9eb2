import fc from "fast-check";
import { noopLogger } from "goats/log";
import { serve } from "goats/node";
import { testContract, type ContractReport } from "goats/testing";
import { randomBytes } from "node:crypto";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { generateInto, root } from "../../support/build.js";
import { project } from "../../support/project.js";
import { designs, designSource, runs } from "../../support/random/index.js";
import { mockOf } from "../mock/mock-of.js";
import { listen } from "./shop.js";

const log = noopLogger();
const key = randomBytes(32);
const load = (example: string, file: string) => import(join(root, "examples", example, `${file}.ts`));
const serverOf = async (example: string, services: object) =>
  (await load(example, "gen/server")).createServer({ services, log });

const examples = {
  adder: async () => ({ server: await serverOf("adder", await load("adder", "src/services/calc")) }),
  library: async () => ({
    server: await serverOf("library", { books: (await load("library", "src/services/books")).createBooks() }),
  }),
  chat: async () => ({
    server: await serverOf("chat", { rooms: (await load("chat", "src/rooms")).createRoomsService() }),
  }),
  files: async () => ({
    server: await serverOf("files", { store: (await load("files", "src/store")).createStoreService(project()) }),
  }),
  // No method lists its one product.
  shop: async () => ({ server: (await load("shop", "src/server")).createShop(), params: { id: 7 } }),
  cellar: async () => ({
    server: (await load("cellar", "src/server")).createCellar(key, log),
    credentials: { jwt: await (await load("cellar", "src/auth")).signToken(key, "owner", ["read", "write"]) },
  }),
  async billing() {
    const db = await (await load("billing", "src/database")).openPglite();
    await db.script((await load("billing", "src/schema")).schema);
    const webhooks = await (await load("billing", "src/webhooks")).startWebhooks(db, log, true);
    onTestFinished(() => webhooks.close().then(() => db.close()));
    const server = (await load("billing", "src/server")).createBilling({ db, webhooks, staffToken: "staff", log });
    const { orgs } = (await load("billing", "gen/client")).createClient({
      fetch: server.fetch,
      credentials: { staff: "staff" },
    });
    const { apiKey } = await orgs.create({ name: "acme" });
    // Events go to this receiver, and to no made-up URL.
    const { url } = await listen((_, res) => res.end());
    return { server, credentials: { apiKey, staff: "staff" }, params: { org: "acme", url } };
  },
  async todo() {
    const db = await (await load("todo", "src/database")).openDatabase();
    onTestFinished(() => db.close());
    const server = (await load("todo", "src/server")).createTodo(db, key, log);
    const login = { username: "owner@example.com", password: "a long enough password" };
    const { accounts } = (await load("todo", "gen/client")).createClient({ fetch: server.fetch });
    const { token } = await accounts.signUp({ email: login.username, password: login.password });
    return { server, credentials: { jwt: token, login } };
  },
};

const neverSucceeded = ({ routes }: ContractReport) => routes.filter(({ successes }) => successes === 0);

test.each(Object.entries(examples))("finds nothing on the example %s", async (name, start) => {
  const { server, ...options } = await start();
  const running = await serve(server, { port: 0, host: "127.0.0.1" });
  onTestFinished(() => running.close());
  const report = await testContract((await load(name, "design")).default, {
    url: running.url,
    writes: true,
    ...options,
  });
  expect(neverSucceeded(report)).toEqual([]);
});

// Each method needs the first two together, or one of the others.
const security = `[
  dsl.allOf(dsl.bearer("jwt"), dsl.apiKey("key", { query: "the-api-key" })),
  dsl.basic("login"),
  dsl.apiKey("session", { cookie: "the-session" }),
]`;
const secured = (source: string) =>
  `${source.replace('api("random", {', `$& security: ${security},`)}import * as dsl from "goats/dsl";`;

test.each([
  { varieties: true, credentials: { jwt: "any-token", key: "any-key" } },
  { refinements: true, rarePlacements: true, credentials: { login: "any-user:any-password" } },
  { mediaTypes: ["application/xml", "application/x-www-form-urlencoded"] },
])("finds nothing on the mock of random designs with %j", async ({ credentials, ...options }) => {
  const routes: ContractReport["routes"][number][] = [];
  for (const plan of fc.sample(designs({ methods: 8, ...options }), runs(2))) {
    const source = credentials ? secured(designSource(plan)) : designSource(plan);
    const { design } = await generateInto(source);
    const { server } = await mockOf(design);
    const report = await testContract(design as object, { fetch: server.fetch, writes: true, credentials }).catch(
      (error) => {
        throw new Error(`${error.message}\n${source}`, { cause: error });
      },
    );
    if (credentials) {
      const bare: ContractReport = await testContract(design as object, { fetch: server.fetch, writes: true }).catch(
        (error) => error.report,
      );
      expect(bare.stopped).toContain("every route needs a credential");
      expect(bare.routes.flatMap(({ findings }) => findings)).toEqual([]);
      expect(neverSucceeded(bare)).toEqual(bare.routes);
    }
    routes.push(...report.routes);
  }
  expect(routes.filter(({ successes }) => successes > 0).length).toBeGreaterThan(routes.length / 2);
});
