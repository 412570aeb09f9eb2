// What the printers of validators and encoders share: a file's private declarations, and access to the runtime.
import type { Field } from "../model/types.js";
import { tall } from "../print/layout.js";
import { stringLiteral } from "../print/literals.js";
import type { ImportSymbol, SourceFile } from "../print/source-file.js";

export function runtimeSymbol(module: "check" | "schema" | "formats" | "write", name: string): ImportSymbol {
  return { from: `goats/internal/v2/${module}`, name };
}

/**
 * Code that reads a field of a `Values`. It uses brackets, which `noPropertyAccessFromIndexSignature` asks for, and
 * the runtime's `own` for a name that every object inherits.
 */
export function fieldAccess(object: string, name: string, own: () => string): string {
  const key = stringLiteral(name);
  return name in Object.prototype ? `${own()}(${object}, ${key})` : `${object}[${key}]`;
}

/** The argument of the runtime's `fields`. `functionOf` names what reads or encodes a field. */
export function fieldRows(
  fields: readonly Field[],
  functionOf: (field: Field) => string,
  isOptional: (field: Field) => boolean,
): string {
  const row = (field: Field): string =>
    `[${stringLiteral(field.name)}, ${functionOf(field)}${isOptional(field) ? ', "optional"' : ""}]`;
  return `() => ${tall("[", fields.map(row), "]")}`;
}

/**
 * The private constants and functions of one file. Asking twice for the same name and code declares it once. Equal
 * code under another name is declared again, or a new field could rename what its neighbour uses.
 */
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

  /** The file's sections, given its exports. Private declarations are sorted, so a new use of one does not move it. */
  around(exported: readonly string[]): string[] {
    const isConstant = (code: string): boolean => code.startsWith("export const ");
    return [
      [...this.#constants].sort().join("\n"),
      exported.filter(isConstant).join("\n"),
      ...exported.filter((code) => !isConstant(code)),
      ...[...this.#functions].sort(),
    ];
  }

  #declare(wanted: string, code: string, add: (name: string) => void): string {
    const key = `${wanted} ${code}`;
    let name = this.#names.get(key);
    if (name === undefined) {
      this.#names.set(key, (name = this.#file.local(wanted)));
      add(name);
    }
    return name;
  }
}
