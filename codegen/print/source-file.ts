import { compareText, freeName } from "./identifiers.js";
import { fitsLine, tall } from "./layout.js";
import { stringLiteral } from "./literals.js";

export type ImportExtension = "js" | "ts" | "none";

/** An export of a package (`goats/http`), or of a file, by its path from the output folder (`./types.ts`). */
export interface ImportSymbol {
  readonly from: string;
  /** `default` and `*` import the default export and the namespace, under the name in `as`. */
  readonly name: string;
  readonly as?: string;
}

interface Import {
  readonly name: string;
  readonly local: string;
  isValue: boolean;
}

/** The names in one file. Printing a symbol is what imports it, so no import is unused or missing. */
export class SourceFile {
  /** From the output folder: `services/storage/server.ts`. */
  readonly path: string;
  readonly #self: string;
  readonly #extension: ImportExtension;
  readonly #taken: Set<string>;
  readonly #globals = new Set<string>();
  readonly #imports = new Map<string, Map<string, Import>>();

  /** `declared` lists the names that the file declares for others, which no import may take. */
  constructor(path: string, extension: ImportExtension, declared: Iterable<string> = []) {
    this.path = path;
    this.#self = `./${path}`;
    this.#extension = extension;
    this.#taken = new Set(declared);
  }

  value(symbol: ImportSymbol): string {
    return this.#use(symbol, true);
  }

  type(symbol: ImportSymbol): string {
    return this.#use(symbol, false);
  }

  /** An export reached through its module, imported once as `namespace`, in place of a long list of names. */
  through(namespace: string, symbol: ImportSymbol, isValue: boolean): string {
    return `${this.#use({ from: symbol.from, name: "*", as: namespace }, isValue)}.${symbol.name}`;
  }

  /** A global such as `Date`, reached through `globalThis` where a name in this file hides it. */
  global(name: string): string {
    if (this.#taken.has(name)) return `globalThis.${name}`;
    this.#globals.add(name);
    return name;
  }

  /** Takes a name for a private declaration: the wanted one, or a numbered one if that is in use. */
  local(wanted: string): string {
    const name = freeName(wanted, (candidate) => this.#taken.has(candidate) || this.#globals.has(candidate));
    this.#taken.add(name);
    return name;
  }

  /** How this file spells another module, as a string literal. */
  specifier(from: string): string {
    if (!from.startsWith(".")) return stringLiteral(from);
    const folder = this.path.split("/").slice(0, -1);
    const target = from.replace(/^\.\//, "").split("/");
    while (folder.length > 0 && folder[0] === target[0]) {
      folder.shift();
      target.shift();
    }
    const path = [...folder.map(() => ".."), ...target].join("/");
    const spelled = path.replace(/\.([cm]?)ts$/, (typeScript, kind: string) => {
      if (this.#extension === "ts") return typeScript;
      return this.#extension === "none" && !kind ? "" : `.${kind}js`;
    });
    return stringLiteral(spelled.startsWith("../") ? spelled : `./${spelled}`);
  }

  /** The import statements for all that has been printed: packages first, then files. */
  imports(): string {
    const modules = Array.from(this.#imports, ([from, names]) => {
      const specifier = this.specifier(from);
      return { specifier, names, rank: from.startsWith(".") ? `1${specifier}` : `0${from}` };
    });
    return modules
      .sort((left, right) => compareText(left.rank, right.rank))
      .flatMap(({ specifier, names }) => importStatements([...names.values()], specifier))
      .join("\n");
  }

  #use(symbol: ImportSymbol, isValue: boolean): string {
    if (symbol.from === this.#self) return symbol.name;
    let names = this.#imports.get(symbol.from);
    if (!names) this.#imports.set(symbol.from, (names = new Map<string, Import>()));
    let entry = names.get(symbol.name);
    if (!entry) {
      entry = { name: symbol.name, local: this.local(symbol.as ?? symbol.name), isValue };
      names.set(symbol.name, entry);
    }
    entry.isValue ||= isValue;
    return entry.local;
  }
}

function importStatements(imports: readonly Import[], specifier: string): string[] {
  const isWhole = ({ name }: Import): boolean => name === "default" || name === "*";
  const named = imports.filter((entry) => !isWhole(entry)).sort((left, right) => compareText(left.name, right.name));
  const statements = imports
    .filter(isWhole)
    .map(
      ({ name, local, isValue }) =>
        `import ${isValue ? "" : "type "}${name === "*" ? "* as " : ""}${local} from ${specifier};`,
    );
  if (named.length === 0) return statements;

  const typesOnly = named.every((entry) => !entry.isValue);
  const members = named.map(
    ({ name, local, isValue }) =>
      `${isValue || typesOnly ? "" : "type "}${name}${local === name ? "" : ` as ${local}`}`,
  );
  const statement = (names: string): string => `import ${typesOnly ? "type " : ""}${names} from ${specifier};`;
  const line = statement(`{ ${members.join(", ")} }`);
  return [...statements, fitsLine(line) ? line : statement(tall("{", members, "}"))];
}
