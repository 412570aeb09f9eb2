import * as z from "zod";
import { api, method, service } from "../../../dsl/index.js";
import { withMethod, type Mistake } from "./designs.js";

const id = z.string();
const tool = (options: object, inApi: object = {}) => withMethod({ summary: "A", mcp: true, ...options }, {}, inApi);
const served = (mcp: object) => tool({}, { mcp });
const tools = (names: string[], mcp: boolean | object = true) => {
  const methods = Object.fromEntries(names.map((name) => [name, method({ summary: "A", mcp })]));
  return api("test", { services: [service("s", { methods })] });
};
const admin = { audience: "admin", security: "none" };
const authorizationServers = ["https://login.test"];

export const mcpMistakes: Mistake[] = [
  ["undescribed-tool", tool({ summary: undefined }), "The tool s_m has no description"],
  ["many-tools", tools(Array.from({ length: 41 }, (_, index) => `m${index}`)), "has 41 tools"],
  ["hidden-tool", tool(admin), 'audiences: ["public", "admin"]'],
  ["hidden-tool", withMethod({}, { ...admin, mcp: true }), 'does not show the audience "admin"'],
  ["no-transport", withMethod({ ...admin, http: undefined }, { mcp: true }), "nobody can call it"],
  ["not-carried", tool({ streamingResult: { id }, http: "GET /" }), "MCP cannot carry a stream"],
  ["not-carried", tool({ payload: { photo: z.file() } }), "mcp: false"],
  ["not-carried", tool({ payload: { id }, http: { route: "GET /", cookies: ["id"] } }), 'cookie field "id"'],
  ["invalid-name", tools(["红"]), "at most 60 ASCII"],
  ["invalid-name", tools(["m".repeat(59)]), 'mcp: { name: "…" }'],
  ["invalid-option", tool({ mcp: { name: "bottles.show" } }), "find_bottle"],
  ["name-clash", tools(["a", "b"], { name: "same" }), 'The tool name "same"'],
  ["conflicting-options", tool({ mcp: { readOnly: true, destructive: true } }), "destroys nothing"],
  ["route-clash", tool({ http: "POST /mcp" }), "POST /mcp matches the same requests"],
  ["invalid-route", served({ path: "/{tenant}/mcp" }), "an agent cannot fill"],
  ["missing-option", served({ resource: "https://api.test/mcp" }), "authorizationServers"],
  ["missing-option", served({ authorizationServers }), "the URL that agents connect to"],
  ["invalid-option", served({ resource: 'https://api.test/"', authorizationServers }), "an http or https URL"],
];
