import type { SourceFile } from "../print/source-file.js";

/** The private constants and functions of one file. Asking twice for the same code gives the same name. */
export class PrivateDeclarations {
  readonly #file: SourceFile;
  readonly #names = new Map<string, string>();
  readonly #constants: string[] = [];
  readonly #functions: string[] = [];

  constructor(file: SourceFile) {
    this.#file = file;
  }

  constant(wanted: string, value: string, type?: string): string {
    return this.#declare(wanted, value, (name) =>
      this.#constants.push(`const ${name}${type ? `: ${type}` : ""} = ${value};`),
    );
  }

  /** `definition` is all that follows the function's name. */
  function(wanted: string, definition: string): string {
    return this.#declare(wanted, definition, (name) => this.#functions.push(`function ${name}${definition}`));
  }

  /** The file's sections, given its exports. */
  around(exported: readonly string[]): string[] {
    return [this.#constants.join("\n"), ...exported, ...this.#functions];
  }

  #declare(wanted: string, code: string, add: (name: string) => void): string {
    let name = this.#names.get(code);
    if (name === undefined) {
      this.#names.set(code, (name = this.#file.local(wanted)));
      add(name);
    }
    return name;
  }
}
