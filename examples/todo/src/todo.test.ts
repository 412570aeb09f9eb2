import { randomBytes } from "node:crypto";
import { inspect } from "node:util";
import type { Context } from "goats";
import { recordingLogger } from "goats/log";
import { decodeJwt, SignJWT, UnsecuredJWT } from "jose";
import { afterAll, expect, test } from "vitest";
import { createClient } from "../gen/client.js";
import { signToken } from "./auth.js";
import { openDatabase, type Database } from "./database.js";
import { createTodo } from "./server.js";

const db = await openDatabase();
afterAll(() => db.close());

const key = randomBytes(32);
const log = recordingLogger();
const password = "a long password";
let queries = 0;
/** Runs once, after the next query. */
let afterQuery: ((ctx: Context) => Promise<unknown>) | undefined;
let afterCommit: (() => Promise<unknown>) | undefined;

const watched: Database = {
  ...db,
  async query<Row>(ctx: Context, sql: string, ...values: unknown[]) {
    const rows = await db.query<Row>(ctx, sql, ...values);
    const hook = afterQuery;
    afterQuery = undefined;
    queries++;
    await hook?.(ctx);
    return rows;
  },
  async transaction(ctx, work) {
    const result = await db.transaction(ctx, work);
    const hook = afterCommit;
    afterCommit = undefined;
    await hook?.();
    return result;
  },
};
const { fetch } = createTodo(watched, key, log);

const { accounts } = createClient({ fetch });
const todosWith = (jwt: string) => createClient({ fetch, retries: 0, credentials: { jwt } }).todos;
const logIn = (username: string, password: string, readOnly = false) =>
  createClient({ fetch, credentials: { login: { username, password } } }).accounts.logIn({ readOnly });
const rowsOf = <Row>(sql: string) => db.query<Row>({ get: () => undefined } as unknown as Context, sql);

const { token } = await accounts.signUp({ email: "Owner@example.com", password });
const userId = decodeJwt(token).sub!;
const owner = todosWith(token);
const other = todosWith((await accounts.signUp({ email: "other@example.com", password })).token);
const add = async (title: string) => (await owner.add({ titles: [title] }))[0]!;

test("an address signs up once, and its password is kept only as a salted hash", async () => {
  await expect(accounts.signUp({ email: "OWNER@example.com", password })).rejects.toMatchObject({
    name: "email_taken",
  });
  const users = await rowsOf<{ password_hash: string }>("select * from users");
  expect(new Set(users.map((user) => user.password_hash)).size).toBe(2);
  expect(JSON.stringify(users)).not.toContain(password);
});

test("only the right password logs in, and a read-only token changes nothing", async () => {
  await expect(logIn("owner@example.com", "another password")).rejects.toMatchObject({ status: 401 });
  await expect(logIn("nobody@example.com", password)).rejects.toMatchObject({ status: 401 });
  await expect(logIn("owner\0", password)).rejects.toMatchObject({ status: 401 });
  const reader = todosWith((await logIn("owner@EXAMPLE.com", password, true)).token);
  const todo = await add("read me");
  expect(await reader.show(todo)).toEqual(todo);
  await expect(reader.remove(todo)).rejects.toMatchObject({ status: 403 });
});

test("a token that has expired, that another key signed or that none did is refused", async () => {
  const claims = { sub: userId, scope: "read" };
  const tokens = [
    await new SignJWT(claims).setProtectedHeader({ alg: "HS256" }).setExpirationTime(1).sign(key),
    await signToken(randomBytes(32), userId, ["read"]),
    new UnsecuredJWT(claims).setExpirationTime("1h").encode(),
  ];
  for (const jwt of tokens) await expect(todosWith(jwt).list()).rejects.toMatchObject({ status: 401 });
});

test("todos are ticked off, filtered and paged through", async () => {
  const added = await owner.add({ titles: ["it's a; --", "é 😀", "c", "d"] });
  for (const { id } of added.slice(0, 3)) await owner.update({ id, done: true });
  const titles = [];
  for await (const { title } of owner.list.all({ done: true, limit: 2 })) titles.push(title);
  expect(titles).toEqual(["it's a; --", "é 😀", "c"]);
  await expect(add("a\0b")).rejects.toMatchObject({ name: "invalid_pattern" });
});

test("one user can neither see nor change another's todo, through the cache either", async () => {
  const todo = await add("private");
  await owner.show(todo);
  const before = queries;
  expect([await owner.show(todo), queries]).toEqual([todo, before]);

  const notFound = { name: "not_found", meta: { id: todo.id } };
  await expect(other.show(todo)).rejects.toMatchObject(notFound);
  await expect(other.update({ id: todo.id, title: "mine" })).rejects.toMatchObject(notFound);
  await expect(other.remove(todo)).rejects.toMatchObject(notFound);
  expect(await other.list()).toEqual({ items: [] });
  expect((await owner.list({ after: todo.id - 1 })).items).toEqual([todo]);
  expect(await other.add({ titles: ["private"] })).toHaveLength(1);
});

test("the cache shows no todo from before a change, even one that overtook the read", async () => {
  const { id } = await add("first");
  afterCommit = () => owner.update({ id, title: "second" });
  expect(await owner.show({ id })).toMatchObject({ title: "first" });
  expect(await owner.show({ id })).toMatchObject({ title: "second" });
  await owner.remove({ id });
  await expect(owner.show({ id })).rejects.toMatchObject({ name: "not_found" });
});

const timeUp = (ctx: Context) =>
  new Promise((resolve) => {
    ctx.signal.addEventListener("abort", resolve);
    ctx.abortAfter(0);
  });

test.each([
  ["duplicate", ["lost", "lost too", "lost"], undefined],
  ["fault", ["lost"], () => Promise.reject(new Error("broken"))],
  ["timeout", ["lost"], timeUp],
])("a call that fails with %s leaves no row behind", async (name, titles, hook) => {
  afterQuery = hook;
  await expect(owner.add({ titles })).rejects.toMatchObject({ name });
  expect(await rowsOf("select * from todos where title like 'lost%'")).toEqual([]);
});

test("a result that cannot be sent leaves no row behind", async () => {
  const lacking: Database = {
    ...db,
    query: async <Row>(ctx: Context, sql: string, ...values: unknown[]) =>
      (await db.query<Row>(ctx, sql, ...values)).map((row) => ({ ...row, createdAt: undefined })),
  };
  const { todos } = createClient({ fetch: createTodo(lacking, key, log).fetch, credentials: { jwt: token } });
  await expect(todos.add({ titles: ["unsent"] })).rejects.toMatchObject({ name: "fault" });
  expect(await rowsOf("select * from todos where title = 'unsent'")).toEqual([]);
});

test("a failing call takes nothing from the calls beside it", async () => {
  await Promise.allSettled(
    [["beside 1"], ["beside 2", "beside 2"], ["beside 3"]].map((titles) => owner.add({ titles })),
  );
  const rows = await rowsOf("select title from todos where title like 'beside%' order by title");
  expect(rows).toEqual([{ title: "beside 1" }, { title: "beside 3" }]);
});

test("the audit log has the user, the outcome and the time, and no secret", async () => {
  await owner.show({ id: 1_000_000 }).catch(() => undefined);
  expect(log.entries.findLast(({ message }) => message === "audit")?.fields).toMatchObject({
    service: "todos",
    method: "show",
    userId,
    outcome: "not_found",
    tookMs: expect.any(Number),
  });
  const text = inspect(log.entries, { depth: null, maxArrayLength: null });
  for (const secret of [password, token]) expect(text).not.toContain(secret);
});

test("an agent gets the tools that its token allows, behind the same interceptors", async () => {
  async function ask(jwt: string, method: string, params = {}) {
    const headers = { authorization: `Bearer ${jwt}`, "content-type": "application/json" };
    const body = JSON.stringify({ jsonrpc: "2.0", id: 1, method, params });
    return ((await (await fetch("/mcp", { method: "POST", headers, body })).json()) as { result: unknown }).result;
  }
  const tools = [{ name: "todos_list" }, { name: "todos_show" }];
  expect(await ask(await signToken(key, userId, ["read"]), "tools/list")).toMatchObject({ tools });

  const addAll = (...titles: string[]) => ask(token, "tools/call", { name: "todos_add", arguments: { titles } });
  expect(await addAll("by an agent", "by an agent")).toMatchObject({ isError: true });
  expect(await addAll("by an agent")).toMatchObject({ structuredContent: { result: [{ title: "by an agent" }] } });
});
