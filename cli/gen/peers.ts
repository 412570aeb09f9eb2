// Packages that only some designs need are optional peers of goats, which no package manager installs by itself.
import { createRequire } from "node:module";
import { join } from "node:path";
import type { GeneratedFile } from "../../codegen/emit/module.js";
import { isRunByPnpm } from "../init/installers.js";
import { ownManifest } from "../own-package.js";
import { paint } from "../terminal.js";

/** Each feature, by the module of the runtime that its generated code imports. */
const features = [
  { title: "gRPC", module: "protobuf", packages: ["@grpc/grpc-js", "@bufbuild/protobuf"] },
  { title: "emit.query", module: "query", packages: ["@tanstack/query-core"] },
  { title: "MCP", module: "mcp-server", packages: ["@modelcontextprotocol/server"] },
];

function isInstalled(name: string, folder: string): boolean {
  try {
    createRequire(join(folder, "index.js")).resolve(name);
    return true;
  } catch (error) {
    // Any other error is of a package that is there, and has nothing for `require`.
    return (error as { code?: unknown }).code !== "MODULE_NOT_FOUND";
  }
}

/** A message for each feature of the files whose packages cannot be imported from the folder. */
export function missingPeers(folder: string, files: readonly GeneratedFile[]): string[] {
  return features.flatMap(({ title, module, packages }) => {
    if (!files.some(({ contents }) => contents.includes(` from "goats/internal/v2/${module}";\n`))) return [];
    const missing = packages.filter((name) => !isInstalled(name, folder));
    if (missing.length === 0) return [];
    const specs = missing.map((name) => `"${name}@${ownManifest.peerDependencies[name] ?? "latest"}"`);
    const command = `${isRunByPnpm() ? "pnpm add" : "npm install"} ${specs.join(" ")}`;
    return `The design uses ${title}, which needs ${missing.join(" and ")}. Run: ${command}`;
  });
}

export function warnOfMissingPeers(folder: string, files: readonly GeneratedFile[]): void {
  for (const message of missingPeers(folder, files)) console.error(`${paint("yellow", "warning")}: ${message}`);
}
