// The packages that generated files import. An SDK carries a copy of what it imports from goats.
import type { GeneratedFile } from "../../emit/module.js";

/** What is imported from each package: the names of values, which may be none, or `*`. */
export type Imports = ReadonlyMap<string, ReadonlySet<string>>;

export interface Dependencies {
  /** Ranges by name, as package.json has them. */
  readonly required: Readonly<Record<string, string>>;
  /** Those that only some callers need, and install themselves. */
  readonly optional: Readonly<Record<string, string>>;
  /** Those that a browser bundle leaves out. */
  readonly notInBrowsers: readonly string[];
}

export interface RuntimeCopy {
  /** JavaScript and declarations, all in one folder. */
  readonly files: readonly GeneratedFile[];
  /** The file that stands for each copied import. */
  readonly entries: ReadonlyMap<string, string>;
  readonly dependencies: Dependencies;
  /** The text of each copied package's licence, by its name. */
  readonly licenses: ReadonlyMap<string, string>;
}

// A design's text cannot match: it is only ever in a string or a comment, and so never starts a line.
const statement = /^((?:import|export) (type )?(\{[^}]*\}|\*(?: as \S+)?|\S+) from )"([^".][^"]*)";$/gm;

function valuesIn(clause: string): string[] {
  if (!clause.startsWith("{")) return [clause.startsWith("*") ? "*" : "default"];
  const members = clause.slice(1, -1).split(",");
  return members.flatMap((member) => /^(?!type [^ ]+($| as ))\S+/.exec(member.trim()) ?? []);
}

export function importsOf(files: readonly GeneratedFile[]): Imports {
  const imports = new Map<string, Set<string>>();
  for (const { contents } of files) {
    for (const [, , isType, clause = "", from = ""] of contents.matchAll(statement)) {
      imports.set(from, new Set([...(imports.get(from) ?? []), ...(isType ? [] : valuesIn(clause))]));
    }
  }
  return imports;
}

/** Points a file's imports at the copy, which is in `runtime/` of the folder that the file's path starts from. */
export function linkToCopy({ path, contents }: GeneratedFile, { entries }: RuntimeCopy): GeneratedFile {
  const top = "../".repeat(path.split("/").length - 1) || "./";
  const link = (whole: string, head: string, _type: unknown, _clause: unknown, from: string): string => {
    const entry = entries.get(from);
    return entry === undefined ? whole : `${head}"${top}runtime/${entry}";`;
  };
  return { path, contents: contents.replace(statement, link) };
}
