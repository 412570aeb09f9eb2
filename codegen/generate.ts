import { emitCli } from "./targets/cli/cli.js";
import { emitClient } from "./targets/client/client.js";
import { emitQuery, queryProblems } from "./targets/query/query.js";
import { emitSchemas } from "./targets/schemas/schemas.js";
import { emitCore } from "./emit/core.js";
import { emitWebhookSender } from "./emit/webhooks.js";
import type { EmitOptions, GeneratedFile } from "./emit/module.js";
import type { Reuse } from "./emit/reuse.js";
import { emitOpenApi } from "./transports/http/openapi/openapi.js";
import type { Api } from "./model/api.js";
import type { Diagnostic } from "./model/diagnostic.js";
import { runPlugins, type Plugin } from "./plugins.js";
import type { ImportExtension } from "./print/source-file.js";
import { resolve } from "./resolve/resolve.js";
import { transports } from "./transports/transports.js";

/** What `generate` takes in place of a config file. */
export interface GenerateOptions {
  /** What relative imports end in. Default: `js`. */
  readonly importExtension?: ImportExtension | undefined;
  /** The design's file, from the output folder. Only a design with closures is imported. Default: `../design.ts`. */
  readonly designModule?: string | undefined;
  /** The text of `goats.lock.json`, which keeps protobuf's field numbers from moving. */
  readonly lock?: string | undefined;
  readonly plugins?: readonly Plugin[] | undefined;
  /** `3.0` and `3.2` add documents in those versions. The one in 3.1 is always written. */
  readonly openapi?: readonly ("3.0" | "3.1" | "3.2")[] | undefined;
  /** Optional parts. `cli` is on by default. */
  readonly emit?: { readonly [Part in "cli" | "query" | "schemas"]?: boolean | undefined } | undefined;
}

/** What `generate` gives: the files of `gen/` in memory, and the design's errors and warnings. */
export interface Generated {
  /** Empty where the design has an error. */
  readonly files: readonly GeneratedFile[];
  readonly diagnostics: readonly Diagnostic[];
  /** What to save as `goats.lock.json`, and to pass as `lock` next time. Only a design with gRPC has one. */
  readonly lock?: string;
}

/** Turns a design's default export into files, in memory. It writes nothing. */
export async function generate(design: unknown, options: GenerateOptions = {}): Promise<Generated> {
  const { api, ...generated } = await generateWithModel(design, options);
  return generated;
}

/** `generate` for the commands, which make SDKs from the same model. A watching one gives every run the same `reuse`. */
export async function generateWithModel(
  design: unknown,
  options: GenerateOptions,
  reuse?: Reuse,
): Promise<Generated & { readonly api?: Api }> {
  const { api, diagnostics } = resolve(design, options.lock);
  if (!api) return { files: [], diagnostics };

  const { cli = true, query = false, schemas = false } = options.emit ?? {};
  const problems = query ? queryProblems(api) : [];
  if (problems.length > 0) return { files: [], diagnostics: [...diagnostics, ...problems] };

  const { importExtension = "js", designModule = "../design.ts", plugins = [] } = options;
  reuse?.update(api, { importExtension, designModule });
  const emitOptions: EmitOptions = { importExtension, designModule, reuse };
  const openApi = emitOpenApi(api, options.openapi, reuse);
  const optional = [cli && emitCli, query && emitQuery, schemas && emitSchemas].filter((emit) => emit !== false);
  const code = [emitCore, emitWebhookSender, emitClient, ...optional].flatMap((emit) => emit(api, emitOptions));
  const ofTransports = transports.flatMap((transport) => transport.files?.(api, emitOptions) ?? []);
  const files = [...code, ...ofTransports, ...openApi.files].sort((a, b) => (a.path < b.path ? -1 : 1));
  return {
    api,
    files: await runPlugins(plugins, openApi.document, files),
    diagnostics: [...diagnostics, ...openApi.warnings],
    ...(api.protobuf && { lock: api.protobuf.lock }),
  };
}
