// The SDK's TypeScript, by its paths from `src/`.
import { emitShared } from "../../emit/core.js";
import { emitModule, type EmitOptions, type GeneratedFile } from "../../emit/module.js";
import { runtimeFile, sdkDefaults } from "../../emit/symbols.js";
import type { Sdk } from "../../model/sdk.js";
import { block, braces } from "../../print/layout.js";
import { literal } from "../../print/literals.js";
import { emitCli } from "../../targets/cli/cli.js";
import { emitClient } from "../client/client.js";
import { emitQuery } from "../query/query.js";
import { emitSchemas } from "../schemas/schemas.js";
import { runtimeExports, runtimeNames } from "./exports.js";

/** The optional parts. */
export interface SdkParts {
  readonly cli: boolean;
  readonly query: boolean;
  readonly schemas: boolean;
}

export interface Sources {
  readonly files: readonly GeneratedFile[];
  /** The package's subpaths, each with its module: `{ ".": "index" }`. */
  readonly entries: Readonly<Record<string, string>>;
  /** The module of its command. */
  readonly bin: string | undefined;
}

/** A browser bundle takes the second file for the first, and so holds none of this. */
function emitDefaults({ name, api, variables }: Sdk, options: EmitOptions): GeneratedFile[] {
  const headers = api.schemes.flatMap((scheme) =>
    scheme.in === "query" ? [] : [scheme.in === "cookie" ? "cookie" : scheme.key],
  );
  const defaults = literal({
    userAgent: `${name}/${api.version}`,
    url: variables.url,
    credentials: variables.credentials.map(({ scheme, name: variable }) => ({
      scheme: scheme.name,
      variable,
      isBasic: scheme.kind === "basic" || undefined,
    })),
    credentialHeaders: [...new Set(["authorization", ...headers.map((header) => header.toLowerCase())])],
  });
  const head = (bound: string): string =>
    `export function ${sdkDefaults.name}<Options${bound}>(options: Options): Options`;
  return [
    ...emitModule("defaults.ts", options, [], (file) => {
      const add = file.value({ from: runtimeFile("client/sdk-defaults"), name: "addSdkDefaults" });
      const bound = ` extends ${file.type({ from: "goats/client", name: "ClientOptions" })}`;
      return [`${head(bound)} ${block([`return ${add}(options, ${defaults});`])}`];
    }),
    ...emitModule("defaults.browser.ts", options, [], () => [`${head("")} ${block(["return options;"])}`]),
  ];
}

function emitEntry({ api }: Sdk, options: EmitOptions): GeneratedFile[] {
  const spell = runtimeNames(api);
  const fromRuntime = [...new Set(runtimeExports.map(({ from }) => from))].map((module) => {
    const members = runtimeExports
      .filter(({ from }) => from === module)
      .map(({ name, isType }) => `${isType ? "type " : ""}${name}${spell(name) === name ? "" : ` as ${spell(name)}`}`);
    return `export ${braces(members)} from "${module}";`;
  });
  // The hand-written code is last, so that it can import all the rest from here.
  const statements = [...fromRuntime, 'export * from "./gen/client.js";', 'export * from "./custom.js";'];
  return emitModule("index.ts", options, [], () => [statements.join("\n")]);
}

function emitBin(options: EmitOptions): GeneratedFile[] {
  return emitModule("bin.ts", options, [], (file) => [
    "declare const process: { argv: string[]; exitCode: number };",
    `process.exitCode = await ${file.value({ from: "./gen/cli.ts", name: "runCli" })}(process.argv.slice(2));`,
  ]).map(({ path, contents }) => ({ path, contents: `#!/usr/bin/env node\n${contents}` }));
}

export function emitSources(sdk: Sdk, parts: SdkParts): Sources {
  const options: EmitOptions = { importExtension: "js", designModule: "", sdk: sdk.name };
  const cli: typeof emitClient = (api) => emitCli(api, options, sdk.tools);
  const emitters = [emitShared, emitClient, parts.cli && cli, parts.query && emitQuery, parts.schemas && emitSchemas];
  const generated = [
    ...emitters.flatMap((emit) => (emit ? emit(sdk.api, options) : [])),
    ...emitDefaults(sdk, options),
  ];
  return {
    files: [
      ...generated.map(({ path, contents }) => ({ path: `gen/${path}`, contents })),
      ...emitEntry(sdk, options),
      ...(parts.cli ? emitBin(options) : []),
    ],
    entries: {
      ".": "index",
      ...(parts.query && { "./query": "gen/query" }),
      ...(parts.schemas && { "./schemas": "gen/schemas" }),
    },
    bin: parts.cli ? "bin" : undefined,
  };
}
