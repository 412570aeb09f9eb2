import { rateLimit } from "goats/http";
import { RateLimiterMemory, RateLimiterUnion } from "rate-limiter-flexible";
import { afterEach, expect, test, vi } from "vitest";
import { labServer } from "../../support/lab.js";

afterEach(() => vi.useRealTimers());

const memory = (keyPrefix, points, duration, more = {}) =>
  new RateLimiterMemory({ keyPrefix, points, duration, ...more });
const call = (server, headers = {}) => server.fetch("/add/1/2", { headers });

test("a union of limiters gives 429, with the longest of their waits", async () => {
  const limiter = new RateLimiterUnion(memory("burst", 1, 10), memory("hour", 2, 3600));
  const { server, log } = labServer();
  server.use(rateLimit({ limiter }));
  const answers = [await call(server), await call(server), await call(server)];
  expect(answers.map(({ status }) => status)).toEqual([200, 429, 429]);
  expect(answers.map(({ headers }) => Math.ceil(headers.get("retry-after") / 10) * 10)).toEqual([0, 10, 3600]);
  expect(log.entries.filter(({ level }) => level === "error")).toEqual([]);
});

test("a union with one store down is an outage, until another of its limiters refuses", async () => {
  const down = Object.assign(memory("down", 9, 10), { consume: () => Promise.reject(new Error("down")) });
  const { server } = labServer();
  server.use(rateLimit({ limiter: new RateLimiterUnion(down, memory("up", 1, 10)), whenUnavailable: "refuse" }));
  expect([(await call(server)).status, (await call(server)).status]).toEqual([503, 429]);
});

test.each([
  ["allow", 200],
  ["refuse", 503],
])("with a store that hangs, %s gives %i after 2 s", async (whenUnavailable, status) => {
  vi.useFakeTimers();
  const { server, log } = labServer();
  const answer = call(
    server.use(rateLimit({ limiter: { consume: () => new Promise(() => undefined) }, whenUnavailable })),
  );
  await vi.advanceTimersByTimeAsync(2000);
  expect((await answer).status).toBe(status);
  const { error } = log.entries[0].fields;
  expect((error.cause ?? error).message).toContain("no answer in 2000 ms (timeoutMs)");
});

test("a store that hangs is not sent ever more commands, and limits again once it answers", async () => {
  vi.useFakeTimers();
  const store = memory("store", 1, 600);
  const consume = vi.fn(() => new Promise(() => undefined));
  const server = labServer().server.use(rateLimit({ limiter: { consume }, timeoutMs: 50 }));
  const wave = async (count) => {
    const answers = Array.from({ length: count }, () => call(server));
    await vi.advanceTimersByTimeAsync(50);
    return (await Promise.all(answers)).map(({ status }) => status);
  };
  for (let waves = 0; waves < 4; waves++) await wave(100);
  expect(consume).toHaveBeenCalledTimes(103);
  consume.mockImplementation((key) => store.consume(key));
  expect([await wave(1), await wave(2)]).toEqual([[200], [429, 429]]);
});

test("a limiter that spreads calls evenly may delay one for longer than the default time-out", async () => {
  vi.useFakeTimers();
  const limiter = memory("even", 3, 30, { execEvenly: true });
  const server = labServer().server.use(rateLimit({ limiter, whenUnavailable: "refuse" }));
  const answers = [call(server), call(server)];
  await vi.advanceTimersByTimeAsync(20_000);
  expect((await Promise.all(answers)).map(({ status }) => status)).toEqual([200, 200]);
});

test.each([
  ["203.0.113.7:50001", "203.0.113.7:50002", "203.0.113.7"],
  ["::ffff:203.0.113.7", "[::ffff:203.0.113.7]:2", "203.0.113.7"],
  ["[2001:db8::1]:50001", "[2001:db8::1]", "2001:db8::1"],
  ["2001:db8::1:443", "2001:db8::1:443", "2001:db8::1:443"],
])("X-Forwarded-For %s and %s are one caller, %s", async (first, second, address) => {
  const server = labServer({}, { trustProxy: true }).server.use(rateLimit({ limiter: memory("any", 1, 600) }));
  expect(await (await server.fetch("/act", { headers: { "x-forwarded-for": first } })).json()).toBe(address);
  expect((await call(server, { "x-forwarded-for": second })).status).toBe(429);
});
