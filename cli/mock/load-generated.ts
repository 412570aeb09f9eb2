import { build, type Plugin } from "esbuild";
import { posix } from "node:path";
import { compileFunction } from "node:vm";
import type { EmitOptions, GeneratedFile } from "../../codegen/emit/module.js";
import type { DesignedErrorClass } from "../../runtime/errors/designed-error.js";
import type { Server } from "../../runtime/http/server.js";
import type { Implementations, ServerOptions } from "../../runtime/http/settings.js";
import type { WebhookSender, WebhooksOptions } from "../../runtime/node/webhooks/sender.js";
import { CliError } from "../cli-error.js";
import { missingPeers } from "../gen/peers.js";
import { ownRoot } from "../own-package.js";

export interface Generated {
  readonly createServer: (options: ServerOptions & Implementations) => Server;
  /** Only in a design with webhooks. */
  readonly createWebhooks: (options: WebhooksOptions) => WebhookSender<Record<string, unknown>>;
  /** By class name. */
  readonly errors: Readonly<Record<string, DesignedErrorClass>>;
}

export const emitOptions: EmitOptions = { importExtension: "ts", designModule: "design" };

const serverEntry = `export { createServer } from "./server.ts";
  export * from "./webhooks.ts";
  export * as errors from "./index.ts";`;

function inMemory(files: readonly GeneratedFile[]): Plugin {
  const sources = new Map(files.map(({ path, contents }) => [path, contents]));
  return {
    name: "generated",
    setup(bundler) {
      bundler.onResolve({ filter: /./ }, ({ path, importer, namespace }) => {
        if (!path.startsWith(".")) return { path, external: true };
        return { path: posix.join(namespace === "gen" ? posix.dirname(importer) : ".", path), namespace: "gen" };
      });
      bundler.onLoad({ filter: /./ }, ({ path }) => ({ contents: sources.get(path) ?? "", loader: "ts" }));
    },
  };
}

/** Runs generated code with no file on disk. It gets the design as it is loaded already, and this copy of goats. */
export async function runInMemory<Exports>(
  entry: string,
  files: readonly GeneratedFile[],
  design?: unknown,
): Promise<Exports> {
  const missing = missingPeers(ownRoot, files);
  if (missing.length > 0) throw new CliError(missing.join("\n"));
  const { outputFiles, metafile } = await build({
    stdin: { contents: entry },
    bundle: true,
    format: "cjs",
    write: false,
    metafile: true,
    logLevel: "silent",
    plugins: [inMemory(files)],
  });
  const modules = new Map<string, unknown>([[emitOptions.designModule, design]]);
  for (const { path } of Object.values(metafile.outputs).flatMap(({ imports }) => imports)) {
    if (!modules.has(path)) modules.set(path, await import(path));
  }
  const run = compileFunction(outputFiles[0]?.text ?? "", ["module", "require"], { filename: "gen/server.ts" });
  const module = { exports: {} };
  (run as (...args: unknown[]) => void)(module, (path: string) => modules.get(path));
  return module.exports as Exports;
}

export function loadGenerated(files: readonly GeneratedFile[], design: unknown): Promise<Generated> {
  return runInMemory(serverEntry, files, design);
}
