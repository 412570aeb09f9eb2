import { build, type BuildFailure, type Message } from "esbuild";
import { dirname, join, resolve } from "node:path";
import type { Diagnostic } from "../../codegen/model/diagnostic.js";
import { CliError } from "../cli-error.js";
import { failWith } from "../diagnostics.js";
import { readText } from "../read-file.js";
import { externalPackages, likeNode } from "./imports.js";
import { ownSources, type OnInput } from "./sources.js";

export interface Bundle {
  readonly code: string;
  /** Its sources are relative to the entry's folder. */
  readonly map: string;
  /** How the user wrote each package that the code imports by URL. */
  readonly specifiers: ReadonlyMap<string, string>;
}

function toDiagnostic({ text, location }: Message, folder: string): Diagnostic {
  const isImport = /^(Could not resolve|No matching export|No loader)/.test(text);
  return {
    severity: "error",
    code: isImport ? "unresolved-import" : "syntax-error",
    message: text,
    help: location?.file.includes("node_modules/")
      ? 'This package cannot be bundled. List it under "dependencies" in package.json, which stay outside.'
      : isImport
        ? "Check the spelling of the import; if it names a package, install it."
        : location?.suggestion
          ? `Write ${location.suggestion} here.`
          : "Correct the code here. Your editor or tsc may say more.",
    place: {
      path: "",
      ...(location && {
        location: {
          file: resolve(folder, location.file),
          line: location.line,
          // esbuild counts bytes.
          column: Buffer.from(location.lineText).subarray(0, location.column).toString().length + 1,
        },
      }),
    },
  };
}

function isBuildFailure(error: unknown): error is BuildFailure {
  return error instanceof Error && "errors" in error;
}

/** Shows why esbuild failed, having run in the entry's folder, and ends the command. */
export function failInBundle(error: unknown, entry: string): never {
  const folder = dirname(entry);
  if (!isBuildFailure(error)) throw error;
  for (const { detail, location } of error.errors) {
    if (detail instanceof CliError) throw detail;
    // esbuild reads tsconfig.json and package.json itself, and takes UTF-16 for a syntax error.
    if (location?.file.endsWith(".json")) readText(resolve(folder, location.file));
  }
  const diagnostics = error.errors.map((message) => toDiagnostic(message, folder));
  return failWith(diagnostics, entry);
}

/** A module and the user's files that it imports, as one ES module. */
export async function bundle(entry: string, onInput: OnInput): Promise<Bundle> {
  const folder = dirname(entry);
  const specifiers = new Map<string, string>();
  try {
    const { outputFiles } = await build({
      entryPoints: [entry],
      absWorkingDir: folder,
      outfile: join(folder, "goats-bundle.mjs"),
      write: false,
      bundle: true,
      ...likeNode,
      format: "esm",
      target: `node${process.versions.node}`,
      sourcemap: "external",
      sourcesContent: false,
      logLevel: "silent",
      // CommonJS files among the user's need a `require`.
      banner: { js: `const require = process.getBuiltinModule("module").createRequire(${JSON.stringify(entry)});` },
      plugins: [externalPackages(specifiers, onInput), ownSources(onInput)],
    });
    const output = (suffix: string): string => outputFiles.find(({ path }) => path.endsWith(suffix))?.text ?? "";
    return { code: output(".mjs"), map: output(".map"), specifiers };
  } catch (error) {
    return failInBundle(error, entry);
  }
}
