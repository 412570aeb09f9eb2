import { api, method, service } from "goats/dsl";
import { PassThrough, Readable } from "node:stream";
import { expect, test, vi } from "vitest";
import { library, openTools, serveLibrary, tokens } from "../runtime/mcp/library.js";
import { build } from "../support/build.js";
import { envelope } from "../support/mcp.js";
import { sdkOf } from "../support/sdk.js";
import { commandsIn, runIn } from "./run.js";

const { fetch } = serveLibrary().server;
const request = (id: number, method: string, params = {}) => JSON.stringify({ jsonrpc: "2.0", id, method, params });
const call = (id: number, name: string, more = {}) => request(id, "tools/call", { name, ...more });

async function relay(
  lines: string[],
  flags = "",
  { client = {}, ...options }: { client?: object; env?: object; stdin?: object } = {},
) {
  const ran = await runIn(library, `mcp ${flags}`, {
    input: lines.join("\n"),
    client: { fetch, ...client },
    ...options,
  });
  const messages = ran.stdout
    .split("\n")
    .filter(Boolean)
    .map((line) => JSON.parse(line));
  return { ...ran, messages: messages.sort((left, right) => left.id - right.id) };
}

test.each([{}, { _meta: envelope }])("it lists and calls with the CLI's credentials and params (%#)", async (meta) => {
  const lines = [
    request(1, "tools/list", meta),
    call(2, "books_list", meta),
    call(3, "open_branch", meta),
    call(4, "红", meta),
  ];
  const { code, stderr, messages } = await relay(lines, "", {
    env: { LIBRARY_JWT: tokens.reader, LIBRARY_BRANCH: "4" },
  });
  expect([code, stderr]).toEqual([0, ""]);
  expect(messages[0].result.tools.map(({ name }) => name)).toEqual(["books_show", "books_list", ...openTools]);
  expect(messages.slice(1)).toMatchObject([
    { result: { structuredContent: { items: ["Emma"] } } },
    { result: { structuredContent: { result: 4 } } },
    { error: { code: -32602 } },
  ]);
});

test("it sends the credentials of a tool that has no command, and one of two that share a header", async () => {
  const { messages } = await relay([call(1, "books_clear")], "--key good --login ada:good");
  expect(messages[0].result.content).toEqual([{ type: "text", text: "Done." }]);
  const both = await relay([call(1, "books_list")], `--login ada:good --jwt ${tokens.reader}`);
  expect(both.messages[0].result.isError).toBeUndefined();
  expect(both.stderr).toContain("--login is not sent, since --jwt takes the header authorization");
});

test("an SDK's CLI has it, with no dependency on MCP's SDK", async () => {
  const sdk = await sdkOf(library.design, { emit: { cli: true } });
  const options = {
    input: call(1, "books_clear"),
    client: { fetch },
    env: { LIBRARY_KEY: "good", LIBRARY_LOGIN: "ada:good" },
  };
  expect((await runIn(await sdk.load("gen/cli.ts"), "mcp", options)).stdout).toContain("Done.");
  expect(sdk.files["package.json"]).not.toContain("modelcontextprotocol");
  expect(sdk.files["README.md"]).toContain("@acme/sdk library mcp");
});

test("a refused credential is renewed, or else the error says how to give one", async () => {
  const given = ["expired", tokens.reader];
  const jwt = Object.assign(() => given[0], { refused: () => !!given.shift() });
  const renewed = await relay([call(1, "books_list")], "", { client: { credentials: { jwt } } });
  expect(renewed.messages[0].result.structuredContent).toEqual({ items: ["Emma"] });

  const { messages, stderr } = await relay([request(1, "tools/list"), call(2, "books_list")], "--jwt a-wrong-token -v");
  const text = expect.stringMatching(/^unauthorized: the credentials were refused[^]*--jwt \(env: LIBRARY_JWT\)/);
  expect(messages).toMatchObject([{ error: { message: text } }, { result: { isError: true, content: [{ text }] } }]);
  expect(stderr).toContain("> POST https://library.test/mcp");
  expect(stderr).not.toContain("a-wrong-token");
});

test("a URL that already has the endpoint's path is named as the cause", async () => {
  const { messages } = await relay([request(1, "tools/list")], "--url https://library.test/mcp");
  expect(messages[0].error.message).toMatch(/LIBRARY_URL .* Leave out \/mcp/);
});

test("a failure of the network is an answer, and a tool's call is not repeated", async () => {
  const down = vi.fn(() => Promise.reject(new Error("cable cut")));
  const { code, messages } = await relay([call(1, "books_list", { _meta: envelope })], "", { client: { fetch: down } });
  const content = [{ text: expect.stringContaining("cable cut") }];
  expect([code, down.mock.calls.length, messages]).toMatchObject([
    0,
    1,
    [{ result: { isError: true, resultType: "complete", content } }],
  ]);
});

test("a bad line gets its refusal, and the next one its answer", async () => {
  const large = call(2, "open_shelve", { arguments: { extra: "x".repeat(2 ** 20) } });
  const listen = request(3, "subscriptions/listen", { _meta: envelope, notifications: {} });
  const { stdout, messages } = await relay([
    "{",
    "[]",
    '{"jsonrpc":"2.0","method":"notifications/initialized"}',
    "",
    large,
    listen,
  ]);
  expect(messages.filter(({ error }) => error).map(({ id, error }) => [id, error.code])).toEqual([
    [null, -32700],
    [null, -32600],
    [2, -32000],
  ]);
  expect(stdout).toMatch(/subscriptions\/acknowledged.*\n.*"id":3,"result"/);
});

test("a line with no end is not kept for ever", async () => {
  const stdin = new Readable({ read: () => stdin.push(Buffer.alloc(2 ** 20, "x")) });
  expect(await relay([], "", { stdin })).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("a line of more than"),
  });
});

test("a cancelled call is aborted on the server, and gets no answer", async () => {
  const stdin = new PassThrough();
  const branch = vi.fn((_payload, { signal }) => {
    stdin.end(`{"jsonrpc":"2.0","method":"notifications/cancelled","params":{"requestId":1}}\n${request(2, "ping")}\n`);
    return new Promise((resolve) => signal.addEventListener("abort", () => resolve(1)));
  });
  stdin.write(`${call(1, "open_branch")}\n`);
  const { messages } = await relay([], "", {
    stdin,
    client: { fetch: serveLibrary({ open: { branch } }).server.fetch },
  });
  expect(messages).toEqual([{ jsonrpc: "2.0", id: 2, result: {} }]);
  expect(branch.mock.calls[0]![1].signal.aborted).toBe(true);
});

test("help shows the flags that apply, and another one is refused", async () => {
  const { stdout } = await runIn(library, "mcp --help");
  expect([/--jwt/, /--url/, /--dry-run/].map((flag) => flag.test(stdout))).toEqual([true, true, false]);
  expect(await relay([], "--dry-run")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("--dry-run does not apply to mcp"),
  });
});

test.each([
  [false, ["completion"]],
  [true, ["completion", "mcp-server"]],
])("a service named mcp keeps its command (with tools: %s)", async (mcp, others) => {
  const gen = await build(api("a", { services: [service("mcp", { mcp, methods: { m: method({ http: "GET /" }) } })] }));
  const { stdout } = await runIn(gen, "--help");
  expect([commandsIn(stdout, "Services"), commandsIn(stdout, "Other commands")]).toEqual([["mcp"], others]);
  expect(gen.files.some(({ contents }) => contents.includes("v2/mcp-"))).toBe(mcp);
});
