import { join } from "node:path";
import { api, apiKey, error, method, service, views } from "goats/dsl";
import { cors, jsonp } from "goats/http";
import { noopLogger } from "goats/log";
import { docs, serve } from "goats/node";
import { afterAll, describe, expect, test } from "vitest";
import * as z from "zod";
import { build } from "../support/build.js";
import { openTab, servePage } from "./support/browser.js";
import { bundle } from "./support/bundle.js";

const session = apiKey("session", { cookie: "session" });
const Missing = error("missing", { status: 404, description: "No such note", meta: { id: z.string() } });
const Note = z.object({ id: z.string(), title: z.string(), savedAt: z.date() }).meta({ id: "Note" });

const notes = service("notes", {
  description: "Keeps notes",
  methods: {
    show: method({
      summary: "Show a note",
      payload: { id: z.string(), view: z.enum(["default", "tiny"]).default("default") },
      result: views({ default: Note, tiny: Note.pick({ id: true }) }),
      errors: [Missing],
      http: "GET /notes/{id}",
    }),
    save: method({
      payload: { title: z.string().min(1), key: z.string() },
      result: { title: z.string(), location: z.string() },
      security: [session],
      http: { route: "PUT /notes", headers: { key: "X-Key" }, response: { headers: { location: "X-Location" } } },
    }),
    login: method({
      payload: { user: z.string() },
      result: { session: z.string(), greeting: z.string() },
      http: { route: "POST /login", response: { cookies: ["session"] } },
    }),
    me: method({ result: z.string(), security: [session], http: "GET /me" }),
  },
});

const elsewhere = await servePage("");
const gen = await build(
  api("notebook", {
    title: "Notebook",
    // Another host, at which nothing may arrive.
    description: `Notes for all. ![logo](${elsewhere.url}/logo.png)`,
    servers: [elsewhere.url],
    services: [notes],
  }),
);

const script = await bundle(
  `import { attempt } from "goats/client";
  import { createClient, MissingError } from "./gen/client.js";
  const url = new URLSearchParams(location.search).get("api");
  const { notes } = createClient({ url, retries: 0, fetchOptions: { credentials: "include" } });
  const load = (path) =>
    new Promise((resolve) => {
      let given = "not called";
      window.app = { onData: (data) => (given = data) };
      const done = () => resolve(given);
      document.head.append(Object.assign(document.createElement("script"), { src: url + path, onload: done, onerror: done }));
    });
  Object.assign(window, { notes, attempt, MissingError, load });`,
  gen.project,
);
const [site, stranger] = [await servePage(script), await servePage(script)];

const savedAt = new Date("2020-02-03T04:05:06Z");
const title = "é😀 </script>\u2028";
const saved: string[] = [];
const server = gen.createServer({
  log: noopLogger(),
  trustedOrigins: [site.url],
  auth: { session: (token) => (token === "token of ada" ? {} : undefined) },
  services: {
    notes: {
      show({ id, view }) {
        if (id === "none") throw new gen.exports.MissingError("no such note", { meta: { id } });
        return { view, value: { id, title, savedAt } };
      },
      save: ({ title, key }) => (saved.push(title), { title, location: `/notes/${key}` }),
      login: ({ user }) => ({ session: `token of ${user}`, greeting: `Hello, ${user}` }),
      me: () => "ada",
    },
  },
});
server.use(cors({ origins: [site.url], credentials: true }), jsonp({ envelope: true }));
server.mount("/docs", docs({ openapi: join(gen.dir, "openapi.json") }));
const running = await serve(server, { port: 0 });

afterAll(async () => {
  for (const host of [site, stranger, elsewhere]) host.close();
  await running.close();
});

/** Opens a page that holds the generated client. Code for it is text, so that the test runner leaves it as it is. */
async function visit(origin = site) {
  const { page, errors } = await openTab();
  const go = (to) => page.goto(`${to.url}/?api=${running.url}`);
  await go(origin);
  expect(errors).toEqual([]);
  return { page, go, run: (code: string) => page.evaluate(code) };
}

describe("the generated client, on another origin", () => {
  test("reads each view", async () => {
    const { run } = await visit();
    expect(await run(`notes.show({ id: "a/é" })`)).toEqual({ view: "default", value: { id: "a/é", title, savedAt } });
    expect(await run(`notes.show({ id: "7", view: "tiny" })`)).toEqual({ view: "tiny", value: { id: "7" } });
  });

  test("gets a designed error as its class", async () => {
    const { run } = await visit();
    const outcome = await run(`attempt(notes.show({ id: "none" }))
      .then(({ error }) => [error instanceof MissingError, error.name, error.status, error.meta])`);
    expect(outcome).toEqual([true, "missing", 404, { id: "none" }]);
  });

  test("logs in with a cookie that no script sees, and writes with designed headers both ways", async () => {
    const { run } = await visit();
    expect(await run(`notes.me().catch((error) => error.name)`)).toBe("unauthorized");
    expect(await run(`notes.login({ user: "ada" })`)).toEqual({ greeting: "Hello, ada" });
    expect(await run(`document.cookie`)).toBe("");
    expect(await run(`notes.me()`)).toBe("ada");
    expect(await run(`notes.save({ title: "mine", key: "k" })`)).toEqual({ title: "mine", location: "/notes/k" });
    expect(await run(`notes.save({ title: "", key: "k" }).catch((error) => error.name)`)).toBe("invalid_length");
  });

  test("gets nothing where the origin is not listed, though the browser has the cookie", async () => {
    const { run, go } = await visit();
    await run(`notes.login({ user: "ada" })`);
    await go(stranger);
    for (const call of [`notes.me()`, `notes.save({ title: "theirs", key: "k" })`]) {
      expect(await run(`${call}.catch((error) => error.constructor.name)`)).toMatch(/ClientError$/);
    }
    expect(saved).not.toContain("theirs");
  });
});

describe("JSONP", () => {
  test("calls back with a result, and with an error's status", async () => {
    const { run } = await visit(stranger);
    expect(await run(`load("/notes/7?callback=app.onData")`)).toEqual({
      meta: { status: 200 },
      data: { id: "7", title, savedAt: savedAt.toISOString() },
    });
    const missing = await run(`load("/notes/none?jsonp=app.onData")`);
    expect(missing).toMatchObject({ meta: { status: 404 }, data: { name: "missing" } });
  });

  test("gives a page nothing that the cookie unlocks", async () => {
    const { run } = await visit();
    await run(`notes.login({ user: "ada" })`);
    expect(await run(`load("/me?callback=app.onData")`)).toBe("not called");
  });
});

test("the docs page shows the API and makes a call, and nothing goes to another host", async () => {
  const { page, errors, requests } = await openTab();
  const blocked: string[] = [];
  page.on("requestfailed", (request) => request.failure()?.errorText === "csp" && blocked.push(request.url()));
  await page.goto(`${running.url}/docs`);
  await page.getByText("Show a note").click();
  expect(await page.title()).toBe("Notebook");
  expect(await page.locator(".opblock-summary-path").allInnerTexts()).toEqual([
    "/notes/{id}",
    "/notes",
    "/login",
    "/me",
  ]);

  await page.getByRole("button", { name: "Try it out" }).click();
  await page.getByPlaceholder("id", { exact: true }).fill("42");
  await page.getByRole("button", { name: "Execute" }).click();
  const answer = page.locator(".live-responses-table .response");
  expect(await answer.locator(".response-col_status").innerText()).toBe("200");
  expect(JSON.parse(await answer.locator(".highlight-code code").innerText())).toMatchObject({ id: "42" });
  await page.screenshot({ path: join(gen.project, "docs.png"), fullPage: true });

  expect(requests).toContain(`${running.url}/notes/42?view=default`);
  expect(requests.filter((url) => !url.startsWith(`${running.url}/`) && !blocked.includes(url))).toEqual([]);
  expect(elsewhere.requests).toEqual([]);
  expect(errors).toEqual([]);
});
