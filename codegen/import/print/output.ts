import { arrayLiteral, entriesLiteral, literal, stringLiteral } from "../../print/literals.js";
import { SourceFile } from "../../print/source-file.js";

/** Code that is printed once it is known which file it is in. */
export type Code = (output: Output) => string;

/** A `const` of the design. */
export interface Constant {
  readonly name: string;
  readonly role: "type" | "field" | "error" | "scheme" | "service";
  readonly code: Code;
}

/** One file of the design, while it is printed. */
export class Output {
  readonly file: SourceFile;
  /** The constants that have been referred to. */
  readonly used = new Set<Constant>();
  readonly #homes: ReadonlyMap<Constant, string>;
  readonly #declared = new Set<Constant>();
  readonly #deep: ReadonlySet<Constant>;
  #role: Constant["role"] | undefined;

  /** With no arguments it serves to compare code, or to learn what code refers to. */
  constructor(
    file = new SourceFile("", "js"),
    homes: ReadonlyMap<Constant, string> = new Map(),
    deep: ReadonlySet<Constant> = new Set(),
  ) {
    this.#deep = deep;
    this.file = file;
    this.#homes = homes;
  }

  declare(constant: Constant): string {
    this.#role = constant.role;
    const code = constant.code(this);
    this.#declared.add(constant);
    return `const ${constant.name} = ${code};`;
  }

  /** Whether the constant is declared further down, or is the one being declared. */
  isAhead(constant: Constant): boolean {
    return this.#homes.get(constant) === this.file.path && !this.#declared.has(constant);
  }

  /** Whether a type that held this one would be more than the compiler can infer. */
  isTooDeep(constant: Constant): boolean {
    return this.#role === "type" && this.#deep.has(constant);
  }

  reference(constant: Constant): string {
    this.used.add(constant);
    const home = this.#homes.get(constant);
    return home === undefined ? constant.name : this.file.value({ from: `./${home}`, name: constant.name });
  }

  dsl(name: string): string {
    return this.file.value({ from: "goats/dsl", name });
  }

  /** Imports Zod for code that uses `z`. */
  zod(code: string): string {
    this.file.value({ from: "zod", name: "*", as: "z" });
    return code;
  }

  /** JSON data with `Code` in it. Members that are undefined are left out. */
  value(value: unknown): string {
    if (typeof value === "function") return (value as Code)(this);
    if (Array.isArray(value)) return arrayLiteral(value.map((item) => this.value(item)));
    if (typeof value === "string") return textCode(value);
    if (typeof value !== "object" || value === null) return literal(value);
    return entriesLiteral(
      Object.entries(value).map(([key, item]) => [key, item === undefined ? undefined : this.value(item)]),
    );
  }
}

/** Text longer than this is printed one line per source line. */
const longestInline = 100;

export function textCode(text: string): string {
  const lines = text.length > longestInline ? text.split(/(?<=\n)(?!\n)/) : [text];
  return lines.map(stringLiteral).join(" +\n  ");
}

/** A call of a function of the DSL. Empty options are left out. */
export function call(name: string, ...args: readonly unknown[]): Code {
  return (output) => {
    const printed = args.map((argument) => output.value(argument)).filter((code) => code !== "{}");
    return `${output.dsl(name)}(${printed.join(", ")})`;
  };
}

export function reference(constant: Constant): Code {
  return (output) => output.reference(constant);
}

/** A key that is equal for values that print the same. */
export function spelling(value: unknown): string {
  return new Output().value(value);
}

/** For an option that is left out when it is empty. */
export function ifAny<T extends object>(collection: T): T | undefined {
  return Object.values(collection).some((member) => member !== undefined) ? collection : undefined;
}
