import { randomUUID } from "node:crypto";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { SourceMap, type SourceMapPayload } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { inspect } from "node:util";
import type { Location } from "../../codegen/model/diagnostic.js";
import type { Wording } from "../../codegen/resolve/diagnostics/wording.js";
import { failWith } from "../diagnostics.js";
import { bundle } from "./bundle.js";
import type { OnInput } from "./sources.js";

export interface LoadedModule {
  readonly exports: Readonly<Record<string, unknown>>;
  /** Where a position in the code that ran is in the user's files. */
  readonly toSource: (location: Location) => Location;
  /** Shows what the module's code threw, at its line, and ends the command. */
  readonly fail: (thrown: unknown, help: string) => never;
}

function sourceLocator(name: string, map: string, entry: string): LoadedModule["toSource"] {
  let parsed: SourceMap | undefined;
  return (location) => {
    const { file, line, column } = location;
    if (!file.endsWith(name)) return file.startsWith("file:") ? { ...location, file: fileURLToPath(file) } : location;
    parsed ??= new SourceMap(JSON.parse(map) as SourceMapPayload);
    const origin = parsed.findEntry(line - 1, column - 1);
    if (!("originalSource" in origin)) return { file: entry, line: 1, column: 1 };
    return {
      file: fileURLToPath(new URL(origin.originalSource, pathToFileURL(entry))),
      line: origin.originalLine + 1,
      column: origin.originalColumn + 1,
    };
  };
}

/** The innermost position of a stack that is in the bundle. */
function thrownAt(thrown: unknown, name: string): Location | undefined {
  const stack = thrown instanceof Error ? (thrown.stack ?? "") : "";
  // An import of a name that a package lacks has no frame: it has the line, and marks under the name.
  const [, line, column, lead = ""] = new RegExp(`${name}:(\\d+)(?::(\\d+)|\\n.*\\n( *)\\^)`).exec(stack) ?? [];
  return line ? { file: name, line: Number(line), column: Number(column ?? lead.length + 1) } : undefined;
}

/** Node names a package by the file that the bundle imports, which the user never wrote. */
function missingExport(thrown: unknown, specifiers: ReadonlyMap<string, string>): Wording | undefined {
  const text = thrown instanceof SyntaxError ? thrown.message : "";
  const [, url = "", name] = /^The requested module '(.+)' does not provide an export named '(.+)'$/.exec(text) ?? [];
  if (!name) return undefined;
  const specifier = specifiers.get(url) ?? url;
  return [
    `"${specifier}" has no export named ${name}`,
    specifier === "goats"
      ? 'A design imports from "goats/dsl", and a config from "goats/config". "goats" is for the code of a service.'
      : "Check the spelling of the name, and the version of the package.",
  ];
}

/**
 * Runs a TypeScript or JavaScript module. Node never unloads one, so whoever loads again and again does it in a
 * process of its own.
 */
export async function loadModule(entry: string, onInput: OnInput = () => undefined): Promise<LoadedModule> {
  onInput(entry);
  const { code, map, specifiers } = await bundle(entry, onInput);
  const name = `${randomUUID()}.mjs`;
  const toSource = sourceLocator(name, map, entry);
  const fail = (thrown: unknown, help: string): never => {
    const location = thrownAt(thrown, name);
    const place = { path: "", ...(location && { location: toSource(location) }) };
    const missing = missingExport(thrown, specifiers);
    if (missing) {
      const [message, advice] = missing;
      return failWith([{ severity: "error", code: "unresolved-import", message, help: advice, place }], entry);
    }
    const message = thrown instanceof Error ? `${thrown.name}: ${thrown.message}` : `${inspect(thrown)} was thrown`;
    return failWith([{ severity: "error", code: "exception", message, help, place }], entry);
  };

  const folder = await mkdtemp(join(tmpdir(), "goats-"));
  try {
    await writeFile(join(folder, name), code);
    const exports = await import(pathToFileURL(join(folder, name)).href).then(
      (namespace: LoadedModule["exports"]) => namespace,
      (thrown: unknown) => fail(thrown, "goats runs this module to read it, so it must load without throwing."),
    );
    return { exports, toSource, fail };
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
