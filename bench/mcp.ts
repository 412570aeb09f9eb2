// The CPU time of a tool's call among 4 tools and among 200, and among 200 on the SDK's own `McpServer`. All are called
// through `fetch`, in turns, in one process.
import assert from "node:assert/strict";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { createMcpHandler, McpServer } from "@modelcontextprotocol/server";
import * as z from "zod";
import { mcpOf } from "../test/support/mcp.js";
import { generated } from "./support/project.js";
import { median, report } from "./support/report.js";

const rounds = Number(process.argv[2] ?? 200);
const callsInRound = 50;
// The SDK takes a few thousand calls to reach its speed.
const warmRounds = 25;
const namesOf = (count: number) => Array.from({ length: count }, (_, index) => `m${index}`);
const show = ({ id }: { id: number }) => ({ id, name: "Barolo" });

async function goats(count: number) {
  const design = `import { api, method, service } from "goats/dsl";
import * as z from "zod";
const tool = () => method({ summary: "Show", payload: { id: z.int().min(1) }, result: { id: z.int(), name: z.string() } });
const methods = Object.fromEntries(${JSON.stringify(namesOf(count))}.map((name) => [name, tool()]));
export default api("bench", { services: [service("s", { mcp: true, methods })] });`;
  const folder = generated(`mcp-${count}`, { "design.ts": design });
  const { createServer } = await import(pathToFileURL(join(folder, "gen/server.js")).href);
  return createServer({
    services: { s: Object.fromEntries(namesOf(count).map((name) => [name, show])) },
  });
}

/** As the SDK's own guide has it, with a server for each request. The schemas are built only once. */
function sdk(count: number) {
  const tools = namesOf(count).map((name) => ({
    name: `s_${name}`,
    config: {
      description: "Show",
      inputSchema: z.object({ id: z.int().min(1) }),
      outputSchema: z.object({ id: z.int(), name: z.string() }),
    },
  }));
  const handler = createMcpHandler(() => {
    const server = new McpServer({ name: "bench", version: "1" });
    for (const { name, config } of tools) {
      server.registerTool(name, config, (args) => {
        const result = show(args);
        return { content: [{ type: "text", text: JSON.stringify(result) }], structuredContent: result };
      });
    }
    return server;
  });
  return { fetch: (path, init) => handler.fetch(new Request(`http://localhost${path}`, init)) };
}

/** Microseconds of CPU for each call. */
async function round(agent: ReturnType<typeof mcpOf>): Promise<number> {
  const before = process.cpuUsage();
  for (let call = 0; call < callsInRound; call++) {
    const { result } = await agent.call("s_m3", { id: 7 });
    assert.equal(result.structuredContent.id, 7);
  }
  const { user, system } = process.cpuUsage(before);
  return (user + system) / callsInRound;
}

const servers = [await goats(4), await goats(200), sdk(200)];
const agents = servers.map((server) => mcpOf(server));
for (let warm = 0; warm < warmRounds; warm++) for (const agent of agents) await round(agent);
const times: number[][] = agents.map(() => []);
for (let turn = 0; turn < rounds; turn++) {
  // The first after the SDK's round pays for its garbage, so the two take that place in turns.
  for (const index of turn % 2 ? [0, 1, 2] : [1, 0, 2]) times[index]!.push(await round(agents[index]!));
}
const [few, many, theirs] = times.map(median) as [number, number, number];
const detail = (other: number) => `${many.toFixed(0)} µs against ${other.toFixed(0)} µs`;
report("a call among 200 tools, over one among 4", many / few, 1.1, detail(few));
report("a call among 200 tools, over McpServer's", many / theirs, 0.5, detail(theirs));
