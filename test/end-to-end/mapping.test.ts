import { describe, expect, test } from "vitest";
import { build } from "../support/build.js";
import design, { routes } from "./designs/mapping.js";
import { echo, run } from "./running.js";

const winery = { name: "Hill", founded: new Date(0), secret: 1 };
const bottle = { id: 1, winery, bottledBy: winery, cost: 9 };
const full = { id: 1, winery: { name: "Hill", founded: new Date(0) }, bottledBy: { name: "Hill" }, color: "red" };
const tiny = { id: 1, winery: { name: "Hill" } };

const viewing = (value: unknown) => (payload: object) => ({ ...payload, value });
const answers = {
  fields: echo,
  save: (payload: object) => ({ ...payload, id: 7 }),
  read: (payload: object) => ({ ...payload, etag: '"1"', text: "Hello", location: "/v1/users/me" }),
  go: () => ({ to: "/v1/users/me" }),
  empty() {},
  none() {},
  head: () => ({ size: 3 }),
};
const services = {
  routes: Object.fromEntries(
    Object.keys(routes).map((name) => [name, (payload: object) => [name, ...Object.values(payload)].join(" ")]),
  ),
  bottles: { show: viewing(bottle), list: viewing([bottle, bottle]), tagged: viewing({ etag: '"1"', bottle }) },
  answers,
  tenants: { show: ({ tenant }: { tenant: string }) => tenant },
};
const built = await build(design);
const { client, send, url } = await run(built, services);

describe("routes", () => {
  test("text beats a parameter only where the whole route matches", async () => {
    expect(await client.routes.me({})).toBe("me");
    expect(await client.routes.user({ id: "mega" })).toBe("user mega");
    expect(await client.routes.fixed({})).toBe("fixed");
    expect(await client.routes.free({ id: "b" })).toBe("free b");
    expect(await client.routes.cancel({ id: "a:b" })).toBe("cancel a:b");
  });

  test("each of a method's routes places the fields anew, and the client takes the first", async () => {
    expect(String(client.routes.page.url({ name: "a" }))).toBe(`${url}/v1/pages/a`);
    expect(await client.routes.page({ name: "a" })).toBe("page a");
    expect(await client.routes.page()).toBe("page home");
    expect((await send("GET /v1/pages?name=b")).json).toBe("page b");
    expect((await send("GET /v1/pages")).json).toBe("page home");
    expect((await send("POST /v1/pages", { name: "c" })).json).toBe("page c");
  });

  test("the API's and the service's paths go first, and may hold parameters", async () => {
    expect(await client.tenants.show({ tenant: "a/b" })).toBe("a/b");
    expect((await send("GET /v1/tenants/x")).json).toBe("x");
    for (const path of ["/tenants/x", "/v1/tenants/x/"])
      expect((await send(`GET ${path}`)).json.name).toBe("route_not_found");
  });
});

describe("the client's URL", () => {
  /** Calls through a proxy that strips one prefix, and gives the URL that the proxy saw. */
  async function requested(options: object) {
    let seen = "";
    const proxy = (input: string | URL | Request, init?: RequestInit) => {
      seen = new Request(input, init).url;
      return fetch(url + new URL(seen).pathname.replace(/^\/\w+/, ""), init);
    };
    expect(await built.createClient({ ...options, fetch: proxy }).routes.me({})).toBe("me");
    return seen;
  }

  test.each(["/api", "/api/"])("keeps the path %s", async (path) => {
    expect(await requested({ url: url + path })).toBe(`${url}/api/v1/users/me`);
  });

  test("is the design's server, with its variables", async () => {
    const { port } = new URL(url);
    expect(await requested({ variables: { port } })).toBe(`${url}/live/v1/users/me`);
    expect(await requested({ variables: { port, stage: "test" } })).toBe(`${url}/test/v1/users/me`);
    expect(() => built.createClient({ variables: { stage: "other" } })).toThrow("one of live, test");
  });
});

describe("views", () => {
  test.each([
    ["default", full],
    ["tiny", tiny],
  ])("%s has its own fields at every depth, alone and in a list", async (view, value) => {
    expect(await client.bottles.show({ view })).toEqual({ view, value });
    expect(await client.bottles.list({ view })).toEqual({ view, value: [value, value] });
    const { headers, text } = await send(`GET /v1/bottles/one?view=${view}`);
    expect([headers.get("goa-view") ?? "default", text]).toEqual([view, JSON.stringify(value)]);
  });

  test("a header goes with the views that have its field", async () => {
    expect((await client.bottles.tagged({ view: "default" })).value).toEqual({ etag: '"1"', bottle: full });
    expect((await client.bottles.tagged({ view: "tiny" })).value).toEqual({ bottle: tiny });
    expect((await send("GET /v1/bottles/tagged?view=tiny")).headers.has("etag")).toBe(false);
  });

  test.each(["huge", "constructor"])("the view %s, which the design lacks, is a fault", async (view) => {
    await expect(client.bottles.show({ view })).rejects.toMatchObject({ name: "fault", status: 500 });
  });
});

describe("headers and cookies", () => {
  const answering = async (result: object) =>
    run(built, { ...services, answers: { ...answers, fields: () => result } });

  test("travel both ways by their types", async () => {
    const fields = {
      note: "a, b",
      count: 0,
      tags: ["a,b", "c"],
      changed: new Date(1000),
      session: "a; b=é",
      theme: "",
    };
    expect(await client.answers.fields(fields)).toEqual(fields);
  });

  test("are left out when unset", async () => {
    expect(await client.answers.fields({})).toStrictEqual({});
    const { headers, text } = await send("GET /v1/fields");
    expect([...headers.keys()].filter((name) => /^x-(note|count|tags)|cookie|modified/.test(name))).toEqual([]);
    expect(text).toBe("");
  });

  test("two cookies are two lines, each with its attributes", async () => {
    const own = await answering({ session: { value: "s", maxAge: 0 }, theme: "dark", changed: new Date(0) });
    const { headers } = await own.send("GET /v1/fields");
    expect(headers.getSetCookie()).toEqual([
      "sid=s; Max-Age=0; Path=/; HttpOnly; SameSite=Lax",
      "theme=dark; Max-Age=60; Path=/; Secure; SameSite=Lax",
    ]);
    expect(headers.get("last-modified")).toBe("Thu, 01 Jan 1970 00:00:00 GMT");
  });

  test.each(["a\r\nX-Other: 1", "é", "红"])(
    "the value %j arrives whole or is refused, and splits nothing",
    async (note) => {
      const sent = await client.answers.fields({ note }).catch((error: { kind: string }) => error.kind);
      expect([{ note }, "request"]).toContainEqual(sent);

      const own = await answering({ note });
      expect((await own.send("GET /v1/fields")).headers.has("x-other")).toBe(false);
      const received = await own.client.answers.fields({}).catch((error: Error) => error.name);
      expect([{ note }, "fault"]).toContainEqual(received);
      expect(await own.client.routes.me({})).toBe("me");
    },
  );
});

describe("statuses", () => {
  test.each([
    ["created", 201],
    ["updated", 200],
  ])("%s travels as %i alone", async (outcome, status) => {
    expect(await client.answers.save({ outcome })).toEqual({ outcome, id: 7 });
    expect(await send("PUT /v1/page", { outcome })).toMatchObject({ status, text: '{"id":7}' });
  });

  test.each([
    [200, { outcome: "fresh", etag: '"1"', text: "Hello" }, '{"text":"Hello"}'],
    [304, { outcome: "unchanged", etag: '"1"' }, ""],
    [308, { outcome: "moved", location: "/v1/users/me" }, ""],
  ])("%i has the fields of its member", async (status, result, text) => {
    expect(await client.answers.read({ outcome: result.outcome })).toEqual(result);
    expect(await send(`GET /v1/page?outcome=${result.outcome}`)).toMatchObject({ status, text });
  });

  test("an outcome with no status is a fault", async () => {
    await expect(client.answers.save({ outcome: "lost" })).rejects.toMatchObject({ name: "fault" });
  });

  test("the client returns a designed 302, and does not follow it", async () => {
    expect(await client.answers.go()).toEqual({ to: "/v1/users/me" });
  });

  test("a service's redirect carries its parameters over", async () => {
    const { status, headers } = await send("GET /v1/old/a%2Fb");
    expect([status, headers.get("location")]).toEqual([301, "/v1/users/a%2Fb"]);
  });

  test("an empty 200, a 204 and a HEAD are no JSON errors", async () => {
    expect(await client.answers.empty()).toBeUndefined();
    expect(await client.answers.none()).toBeUndefined();
    expect(await client.answers.head()).toEqual({ size: 3 });
    expect(await send("POST /v1/empty")).toMatchObject({ status: 200, text: "" });
    expect(await send("DELETE /v1/empty")).toMatchObject({ status: 204, text: "" });
    expect(await send("HEAD /v1/users/me")).toMatchObject({ status: 200, text: "" });
  });
});
