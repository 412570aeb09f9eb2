// The official MCP clients of both generations, over HTTP and through the generated CLI.
import { createRequire } from "node:module";
import { join } from "node:path";
import { api, bearer, method, service } from "goats/dsl";
import { noopLogger } from "goats/log";
import { serve } from "goats/node";
import { afterAll, describe, expect, onTestFinished, test } from "vitest";
import * as z from "zod";
import { install } from "../command/run.js";
import { as, library, openTools, serveLibrary, tokens } from "../runtime/mcp/library.js";
import { build } from "../support/build.js";
import { freePort } from "./support/processes.js";
import { installTools } from "./support/tools.js";

const load = createRequire((await installTools("mcp"))("."));
const first = ["index", "stdio", "streamableHttp"].map((name) => load(`@modelcontextprotocol/sdk/client/${name}.js`));
const second = { ...load("@modelcontextprotocol/client"), ...load("@modelcontextprotocol/client/stdio") };

const running = await serve(serveLibrary().server, { port: 0, host: "127.0.0.1", signals: [] });
afterAll(() => running.close());
const env = { ...(await install(library, "library")), LIBRARY_URL: running.url, LIBRARY_JWT: tokens.reader };

const clients = [
  { name: "sdk 1", sdk: Object.assign({}, ...first), options: {}, revision: undefined },
  { name: "client 2", sdk: second, options: {}, revision: "2025-11-25" },
  {
    name: "client 2, negotiating",
    sdk: second,
    options: { versionNegotiation: { mode: "auto" } },
    revision: "2026-07-28",
  },
];

describe.each(clients)("$name", ({ sdk, options, revision }) => {
  async function connect(transport: object) {
    const client = new sdk.Client({ name: "test", version: "1" }, options);
    await client.connect(transport);
    onTestFinished(() => client.close());
    return client;
  }
  const transports = {
    HTTP: () =>
      new sdk.StreamableHTTPClientTransport(new URL(`${running.url}/mcp`), { requestInit: { headers: as("reader") } }),
    "standard input and output": () =>
      new sdk.StdioClientTransport({ command: join(library.project, "bin/library"), args: ["mcp"], env }),
  };

  test.each(Object.keys(transports))("lists and calls the tools over %s", async (name) => {
    const client = await connect(transports[name]());
    expect([client.getNegotiatedProtocolVersion?.(), client.getInstructions()]).toEqual([revision, "Be quiet."]);
    // From here on the client checks each result against its tool's schema.
    const { tools } = await client.listTools();
    expect(tools.map((tool) => tool.name)).toEqual(["books_show", "books_list", ...openTools]);
    const call = (tool: string, args = {}) => client.callTool({ name: tool, arguments: args });

    expect((await call("books_show", { id: 1 })).structuredContent).toMatchObject({ title: "Emma" });
    const shelf = { name: "top", shelves: [{ name: null, shelves: [] }] };
    expect((await call("open_shelve", { shelf })).structuredContent).toEqual(shelf);
    expect((await call("open_viewed")).structuredContent).toEqual({ view: "tiny", body: { id: 1 } });
    expect((await call("open_cover")).content).toMatchObject([{ type: "image" }]);
    expect((await call("open_download")).content).toMatchObject([{ type: "text" }, { type: "resource" }]);
    for (const [id, text] of [
      [0, "arguments.id"],
      [7, "no_book"],
    ]) {
      expect(await call("books_show", { id })).toMatchObject({
        isError: true,
        content: [{ text: expect.stringContaining(`${text}`) }],
      });
    }
    await expect(call("nothing")).rejects.toMatchObject({ code: -32602 });
  });
});

test("a client with no token finds the authorization server, and asks it for a token for this resource", async () => {
  const port = await freePort();
  const [issuer, resource] = [`http://127.0.0.1:${port}`, `http://127.0.0.1:${port}/mcp`];
  const jwt = bearer("jwt", { scopes: { read: "Read" } });
  const count = method({ summary: "Count", result: z.int(), security: [jwt.scopes("read")], mcp: true });
  const mcp = { resource, authorizationServers: [issuer] };
  const gen = await build(api("a", { mcp, services: [service("s", { methods: { count } })] }));
  const auth = { jwt: (token: string) => token === `read-for-${port}/mcp` && { scopes: ["read"] } };
  const json = (value: object) => ({
    status: 200,
    headers: { "content-type": "application/json" },
    body: JSON.stringify(value),
  });
  const endpoints = { issuer, authorization_endpoint: `${issuer}/authorize`, token_endpoint: `${issuer}/token` };
  const server = gen
    .createServer({ services: { s: { count: () => 3 } }, auth, log: noopLogger() })
    .mount("/.well-known/oauth-authorization-server", () => json({ ...endpoints, response_types_supported: ["code"] }))
    .mount("/token", async (request) => {
      const asked = new URLSearchParams(Buffer.from(await request.bytes()).toString());
      return json({
        token_type: "Bearer",
        access_token: `${asked.get("scope")}-for-${asked.get("resource")?.split(":")[2]}`,
      });
    });
  const own = await serve(server, { port, host: "127.0.0.1", signals: [] });
  onTestFinished(() => own.close());

  const authProvider = new second.ClientCredentialsProvider({
    clientId: "agent",
    clientSecret: "secret",
    expectedIssuer: issuer,
  });
  const client = new second.Client({ name: "test", version: "1" }, { versionNegotiation: { mode: "auto" } });
  await client.connect(new second.StreamableHTTPClientTransport(new URL(resource), { authProvider }));
  expect((await client.callTool({ name: "s_count" })).structuredContent).toEqual({ result: 3 });
  await client.close();
});
