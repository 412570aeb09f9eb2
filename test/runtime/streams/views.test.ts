import { once } from "node:events";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { api, method, service, views } from "goats/dsl";
import { recordingLogger } from "goats/log";
import { serve } from "goats/node";
import { expect, onTestFinished, test } from "vitest";
import { WebSocket } from "ws";
import * as z from "zod";
import { mockOf } from "../../cli/mock/mock-of.js";
import { diffOfDesigns, lines } from "../../codegen/diff/changes.js";
import { documentOf, roundTrip } from "../../codegen/import/round-trip.js";
import { example } from "../../codegen/scaffold/run-example.js";
import { runIn } from "../../command/run.js";
import { build } from "../../support/build.js";
import { compile } from "../../support/compile.js";
import { all, untilFailure } from "./feeds.js";

const built = await build(`
import { api, interceptor, method, service, views } from "goats/dsl";
import * as z from "zod";

const Wine = z.object({ id: z.int(), name: z.string(), at: z.date() }).meta({ id: "Wine" });
const Tiny = z.object({ id: z.int(), rank: z.int().default(1) }).meta({ id: "Tiny" });
const shift = interceptor("shift", { readStreamingResult: { id: z.int() }, writeStreamingResult: { id: z.int() } });
const feed = { payload: { view: z.enum(["default", "tiny"]) }, streamingResult: views({ default: Wine, tiny: Tiny }) };
const methods = {
  events: method({ ...feed, http: { route: "GET /events", sse: { id: "id" } } }),
  socket: method({ ...feed, http: { route: "GET /socket", stream: "websocket" } }),
  both: method({ ...feed, streamingPayload: z.int(), http: "GET /both" }),
  shifted: method({ ...feed, interceptors: [shift], clientInterceptors: [shift], http: "GET /shifted" }),
};
export default api("cellar", { services: [service("cellar", { methods })] });
`);

const wine = { id: 1, name: "Merlot", at: new Date(0) };
const feed = ({ view }) => ({ view, value: [wine] });
const interceptors = {
  shift: (call, next) => (call.mapStreamingResult((message) => ({ ...message, id: message.id + 10 })), next()),
};

async function serving(methods = {}) {
  const log = recordingLogger();
  const services = { cellar: { events: feed, socket: feed, both: feed, shifted: feed, ...methods } };
  const server = built.createServer({ services, interceptors, log, validateResults: true });
  const running = await serve(server, { port: 0, signals: [] });
  onTestFinished(() => running.close());
  const { url } = running;
  return { url, log, client: built.createClient({ url, interceptors }).cellar };
}

test.each(["events", "socket", "both"])(
  "%s: each message has the view's fields, and comes with its name",
  async (name) => {
    const { client } = await serving();
    const call = (view) => all(client[name]({ view }, ...(name === "both" ? [[]] : [])));
    expect(await call("default")).toEqual([{ view: "default", value: wine }]);
    expect(await call("tiny")).toEqual([{ view: "tiny", value: { id: 1, rank: 1 } }]);
  },
);

test("goa-view is on the opening response", async () => {
  const { url } = await serving();
  const response = await fetch(`${url}/events?view=tiny`);
  expect(response.headers.get("goa-view")).toBe("tiny");
  expect(await response.text()).toContain('data: {"id":1,"rank":1}\n');

  const socket = new WebSocket(`${url.replace("http", "ws")}/socket?view=tiny`);
  const [[upgrade], [first]] = await Promise.all([once(socket, "upgrade"), once(socket, "message")]);
  expect([upgrade.headers["goa-view"], String(first)]).toEqual(["tiny", '{"id":1,"rank":1}']);
});

test("a client from before the views gets messages alone", async () => {
  const { url } = await serving();
  const socket = new WebSocket(`${url.replace("http", "ws")}/socket?view=default&goats-stream=1`);
  const [data, isBinary] = await once(socket, "message");
  expect([JSON.parse(data).name, isBinary]).toEqual(["Merlot", false]);
});

test("a view that comes too late for the 101 is a fault that says what to do", async () => {
  const { url, log } = await serving({ both: async (payload, messages) => (await messages.next(), feed(payload)) });
  const socket = new WebSocket(`${url.replace("http", "ws")}/both?view=tiny`);
  socket.on("open", () => socket.send("1"));
  expect((await once(socket, "close"))[0]).toBe(4500);
  expect(log.entries.at(-1).fields.error.message).toContain("Read the messages inside the view's value");
});

test("a method that names no view is a fault", async () => {
  const { client, log } = await serving({ events: () => [wine] });
  expect((await untilFailure(client.events({ view: "tiny" }))).error).toMatchObject({ name: "fault" });
  expect(log.entries.at(-1).fields.error.message).toContain("{ view, value }, with one of the views default, tiny");
});

test("interceptors on both sides see the bare messages", async () => {
  const { client } = await serving();
  expect(await all(client.shifted({ view: "tiny" }))).toEqual([{ view: "tiny", value: { id: 21, rank: 1 } }]);
});

test("the CLI prints the bare messages", async () => {
  const { url } = await serving();
  expect(await runIn(built, `cellar events --view tiny --url ${url}`)).toMatchObject({
    code: 0,
    stdout: '{"id":1,"rank":1}\n',
  });
});

test("the mock streams the view that is asked for", async () => {
  const { call } = await mockOf(built.design);
  const response = await call("/events?view=tiny", { "goats-mock-view": "tiny" });
  expect(response.headers.get("goa-view")).toBe("tiny");
  expect(Object.keys(JSON.parse(/^data: (.*)$/m.exec(await response.text())[1]))).toEqual(["id", "rank"]);
});

test("the document has the views, and import reads them back", async () => {
  const operation = built.openapi.paths["/events"].get;
  expect(operation.responses[200].headers["goa-view"].schema.enum).toEqual(["default", "tiny"]);
  const { $ref } = operation["x-goats-stream"].views.tiny;
  expect(built.openapi.components.schemas[$ref.split("/").at(-1)].required).toEqual(["id", "rank"]);
  const { source, changes } = await roundTrip(documentOf(built));
  expect(source).toContain("streamingResult: views(");
  expect(changes).toEqual([]);
});

test("diff compares each view", () => {
  const design = (streamingResult) =>
    api("a", { services: [service("s", { methods: { m: method({ streamingResult, http: "GET /" }) } })] });
  const [full, tiny] = [{ id: z.int(), name: z.string() }, { id: z.int() }];
  const diff = (before, after) => lines(diffOfDesigns(design(before), design(after)));
  expect(
    diff(views({ default: full, tiny }), views({ default: full, tiny: { n: z.int().optional() } })),
  ).toContainEqual(expect.stringMatching(/^breaking .*view tiny.*removed/));
  expect(diff(full, views({ default: full }))).toEqual([]);
  expect(diff(full, views({ default: full, tiny }))).toEqual([expect.stringMatching(/^breaking .*view added/)]);
});

test("the starter code compiles, and the types tie each view to its messages", async () => {
  await example(built.project);
  await writeFile(
    join(built.project, "src/typed.ts"),
    `import { createClient, type CellarService } from "../gen/client.js";

async function* tiny() {
  yield { id: 1 };
}
export const good: CellarService["events"] = () => ({ view: "tiny", value: tiny() });
// @ts-expect-error These messages lack the default view's fields.
export const bad: CellarService["events"] = () => ({ view: "default", value: tiny() });

const { cellar } = createClient({ interceptors: { shift: (_, next) => next() } });
for await (const { view, value } of cellar.events({ view: "tiny" })) console.log(view === "tiny" ? value.rank : value.name);
`,
  );
  expect(await compile([built.dir, join(built.project, "src")])).toEqual([]);
});
