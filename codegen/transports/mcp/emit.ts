// MCP's part of the generated code. It is all in one file, which no client imports.
import { emitModule, type EmitOptions, type GeneratedFile } from "../../emit/module.js";
import { internal } from "../../emit/symbols.js";
import type { Transport } from "../../emit/transport.js";
import { toolsIn, type Api, type McpServer } from "../../model/api.js";
import { docComment, literal } from "../../print/literals.js";
import { toolsOf } from "./tools.js";

/** RFC 9728's document. */
function resourceMetadata(api: Api, { resource, authorizationServers }: NonNullable<McpServer["oauth"]>): object {
  const scopes = toolsIn(api)
    .flatMap(({ security }) => security.flat())
    .flatMap(({ scheme, scopes }) => (scheme.kind === "bearer" || scheme.kind === "oauth2" ? scopes : []));
  return {
    resource,
    resource_name: api.title,
    authorization_servers: authorizationServers,
    scopes_supported: scopes.length > 0 ? [...new Set(scopes)] : undefined,
    bearer_methods_supported: ["header"],
  };
}

/** The host names that the design gives the API. A variable stands for its default and its choices. */
function hostsOf({ servers }: Api, { oauth }: McpServer): string[] {
  const urls = servers.flatMap(({ url, variables = {} }) =>
    Object.entries(variables).reduce(
      (filled, [name, variable]) =>
        filled.flatMap((each) =>
          (variable.enum ?? [variable.default]).map((value) => each.replaceAll(`{${name}}`, value)),
        ),
      [url],
    ),
  );
  const known = [...urls, oauth?.resource ?? ""].filter((url) => URL.canParse(url));
  return [...new Set(known.map((url) => new URL(url).hostname))];
}

/** `mcp.ts`, in a design with tools. */
export function emitTools(api: Api, options: EmitOptions): GeneratedFile[] {
  if (!api.mcp) return [];
  const { path, instructions, oauth } = api.mcp;
  const design = {
    path,
    info: { name: api.name, title: api.title, version: api.version },
    instructions,
    hosts: hostsOf(api, api.mcp),
    oauth: oauth && { path: oauth.metadataPath, metadata: resourceMetadata(api, oauth) },
    tools: toolsOf(api),
  };
  return emitModule("mcp.ts", options, ["mcp"], (file) => [
    docComment("The tools, as agents are shown them.") +
      `export const mcp: ${file.type(internal("shared", "Feature"))} = ` +
      `${file.value(internal("mcp-server", "mcpServer"))}(${literal(design)});`,
  ]);
}

export const mcp: Transport = {
  mapping: () => ({}),
  plugin: (api, file) => api.mcp && file.value({ from: "./mcp.ts", name: "mcp" }),
  files: emitTools,
};
