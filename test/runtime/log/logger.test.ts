import { Console } from "node:console";
import { Writable } from "node:stream";
import { requestLog } from "goats/http";
import { bufferLogs, consoleAdapter, createLogger, pinoAdapter, underlyingLogger, winstonAdapter } from "goats/log";
import { docs } from "goats/node";
import { pino } from "pino";
import { describe, expect, test, vi } from "vitest";
import winston from "winston";
import { labServer } from "../../support/lab.js";

function sink(isTTY = false) {
  const lines = [];
  const output = new Writable({ write: (chunk, _, done) => done(void lines.push(String(chunk))) });
  return { lines, output: Object.assign(output, { isTTY }) };
}

function logged(options, write, isTTY) {
  const { lines, output } = sink(isTTY);
  write(createLogger({ ...options, output }));
  return lines;
}

describe("the default logger", () => {
  test("has levels and children, and writes JSON off a terminal", () => {
    const lines = logged({}, (log) => {
      log.debug("hidden");
      log.child({ a: 1 }).child({ b: 2 }).warn("shown", { level: "forged" });
    });
    expect(lines.map(JSON.parse)).toEqual([
      { time: expect.any(String), level: "warn", message: "shown", a: 1, b: 2, _level: "forged" },
    ]);
  });

  test("writes logfmt, colours a terminal, and takes a user's format", () => {
    const write = (log) => log.info("a b", { "k y": 'x="1"', n: 1 });
    expect(logged({ format: "logfmt" }, write)[0]).toMatch(/^time=\S+ level=info message="a b" k_y="x=\\"1\\"" n=1\n$/);
    vi.stubEnv("NO_COLOR", "");
    expect(logged({}, write, true)[0]).toContain("\u001b[36mINFO");
    vi.stubEnv("NO_COLOR", "1");
    expect(logged({}, write, true)[0]).not.toContain("\u001b");
    vi.unstubAllEnvs();
    expect(logged({ format: ({ level, fields }) => `${level}:${fields.n}` }, write)).toEqual(["info:1\n"]);
  });

  test.each(["json", "logfmt", "pretty", (entry) => entry.message])("no value forges a line in %s", (format) => {
    const text = "a\nforged\r\u001b[2J\u2028\u0085";
    const [line] = logged({ format }, (log) =>
      log.info(text, { [text]: text, nested: [text], error: new Error(text) }),
    );
    expect(line.replace(/\n {2}\| /g, "").slice(0, -1)).not.toMatch(/[\p{Cc}\u2028]/u);
  });

  test("no value makes it throw, and errors keep their stack and cause", () => {
    const cycle = { big: 10n, long: "x".repeat(5000) };
    cycle.self = cycle;
    const fields = {
      cycle,
      error: Object.assign(new Error("outer", { cause: new Error("inner") }), { code: "E1" }),
      get trap() {
        throw new Error("getter");
      },
    };
    const entry = JSON.parse(logged({}, (log) => log.error("failed", fields))[0]);
    expect(entry).toMatchObject({ cycle: { big: "10", self: "[circular]" }, trap: "[unreadable]" });
    expect(entry.cycle.long).toMatch(/^x{1000}… /);
    expect(entry.error).toMatchObject({
      code: "E1",
      stack: expect.stringContaining("logger.test"),
      cause: { message: "inner" },
    });
  });
});

test.each([
  ["pino", (output) => pino(output), pinoAdapter],
  [
    "winston",
    (stream) => winston.createLogger({ transports: [new winston.transports.Stream({ stream })] }),
    winstonAdapter,
  ],
  ["console", (output) => new Console(output), consoleAdapter],
])("%s gets a call's fields and an error's stack, and can be reached", async (_, make, adapt) => {
  const { lines, output } = sink();
  const act = (ctx) => {
    underlyingLogger(ctx.log).info("from underneath");
    throw new Error("the cause");
  };
  const { server } = labServer({ act }, { log: adapt(make(output)) });
  const { id } = await (await server.use(bufferLogs()).fetch("/act", { headers: { "x-request-id": "req-1" } })).json();
  await vi.waitFor(() => expect(lines).toHaveLength(2));
  expect(lines[0]).toContain("from underneath");
  for (const part of [id, "req-1", "the cause", "logger.test"]) expect(lines[1]).toContain(part);
});

describe("bufferLogs", () => {
  async function entriesOf(act) {
    const { server, log } = labServer({ act });
    await server.use(requestLog(), bufferLogs({ maxLines: 2 })).fetch("/act");
    return log.entries;
  }

  test("drops the lines of a request that succeeds, but never its access line", async () => {
    const entries = await entriesOf((ctx) => (ctx.log.info("held"), ctx.log.warn("warned"), 1));
    expect(entries.map((entry) => entry.message)).toEqual(["warned", "request"]);
  });

  test("writes the last lines of one that fails, with their own times", async () => {
    const entries = await entriesOf(async (ctx) => {
      for (const step of ["one", "two", "three"]) ctx.log.child({ step }).info(step);
      await new Promise((resolve) => setTimeout(resolve, 20));
      throw new Error("failed");
    });
    expect(entries.map((entry) => entry.message)).toEqual([
      "earlier lines were dropped",
      "two",
      "three",
      "request failed",
      "request",
    ]);
    expect(entries[1].fields.step).toBe("two");
    expect(entries[3].time - entries[2].time).toBeGreaterThan(10);
  });
});

describe.each([
  ["pino", (output) => pino(output), pinoAdapter, 30],
  [
    "winston",
    (stream) => winston.createLogger({ transports: new winston.transports.Stream({ stream }) }),
    winstonAdapter,
    "info",
  ],
])("a logger of %s", (name, make, adapt, level) => {
  test("is refused without its adapter", () => {
    expect(() => labServer({}, { log: make(sink().output) })).toThrow(`Pass ${name}Adapter(logger)`);
  });

  test("keeps its own level beside a field of that name, and takes an error for the fields", async () => {
    const { lines, output } = sink();
    const log = adapt(make(output));
    log.info("tank", { level: "full" });
    log.error("leak", new Error("hole"));
    await vi.waitFor(() => expect(lines).toHaveLength(2));
    expect(JSON.parse(lines[0])).toMatchObject({ level, _level: "full" });
    expect(lines[1]).toContain("Error: hole");
  });
});

test("a child of pino keeps fields that have the names of pino's own", () => {
  const { lines, output } = sink();
  const fields = { level: "full", time: "noon", msg: "hello", serializers: 2, error: new Error("bound") };
  pinoAdapter(pino(output))
    .child(fields)
    .warn("tank", { err: "E1", error: new Error("hole") });
  expect(lines[0].match(/"(level|time|msg)":/g)).toHaveLength(3);
  expect(JSON.parse(lines[0])).toMatchObject({
    ...{ level: 40, msg: "tank", _level: "full", _time: "noon", _msg: "hello", _serializers: 2 },
    ...{ error: { message: "bound" }, _err: "E1", err: { message: "hole" } },
  });
});

test.each([
  ["syslog's", winston.config.syslog.levels, "debug", ["debug", "info", "warning", "error"]],
  ["its own", { bad: 0, odd: 1, fine: 2, chatter: 3 }, "chatter", ["chatter", "fine", "odd", "bad"]],
])("winston with %s levels loses no line, and no field of a child", async (_, levels, level, expected) => {
  const { lines, output } = sink();
  const transports = new winston.transports.Stream({ stream: output });
  const log = winstonAdapter(winston.createLogger({ levels, level, transports })).child({
    level: "full",
    message: "hi",
  });
  for (const each of ["debug", "info", "warn", "error"]) log[each]("tank");
  await vi.waitFor(() => expect(lines).toHaveLength(4));
  expect(lines.map((line) => JSON.parse(line))).toEqual(
    expected.map((each) => ({ level: each, message: "tank", _level: "full", _message: "hi" })),
  );
});

test.each([
  [() => createLogger({ levl: "debug" }), 'createLogger has no option "levl", and ignores it. It has: level,'],
  [() => bufferLogs({ lines: 5 }), 'bufferLogs has no option "lines", and ignores it. It has: maxLines.'],
  [() => docs({ openapi: {}, title: "API" }), 'docs has no option "title", and ignores it. It has: openapi.'],
])("an unknown option is named in a warning: %s", (make, message) => {
  const warn = vi.spyOn(process, "emitWarning").mockImplementation(() => undefined);
  make();
  expect(warn.mock.calls).toEqual([[expect.stringContaining(message)]]);
  warn.mockRestore();
});
