import { expect, test } from "vitest";
import { serveLibrary } from "../runtime/mcp/library.js";
import { currentRevision, envelope } from "../support/mcp.js";
import { bytesOf, damaged, fuzz, leak } from "./mutations.js";

const { server, log } = serveLibrary();
const message = (id: number, method: string, params: object) => ({ jsonrpc: "2.0", id, method, params });
const call = { name: "open_shelve", arguments: { shelf: { name: "a", shelves: [] } } };
const older = [
  message(1, "initialize", {
    protocolVersion: "2025-06-18",
    capabilities: {},
    clientInfo: { name: "a", version: "1" },
  }),
  message(2, "tools/call", call),
  [message(3, "tools/list", {}), message(4, "tools/call", call)],
];
const current = { "mcp-protocol-version": currentRevision, "mcp-method": "tools/call", "mcp-name": call.name };

test.each([
  [{}, older],
  [current, [message(5, "tools/call", { ...call, _meta: envelope })]],
])("a damaged message gets a well-formed answer, and no fault (%#)", async (headers, messages) => {
  const statuses = new Set<number>();
  await fuzz(damaged(messages.map((each) => JSON.stringify(each))), 400, async (body) => {
    const response = await server.fetch("/mcp", { method: "POST", headers, body: bytesOf(body) });
    const text = await response.text();
    statuses.add(response.status);
    expect([response.status < 500, text]).toEqual([true, expect.not.stringMatching(leak)]);
    for (const answer of text === "" ? [] : [JSON.parse(text)].flat()) expect(answer.jsonrpc).toBe("2.0");
  });
  expect([...statuses]).toEqual(expect.arrayContaining([200, 400]));
  expect(log.entries.filter(({ level }) => level === "error")).toEqual([]);
});
