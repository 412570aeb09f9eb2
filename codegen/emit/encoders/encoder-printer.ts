import { mostAbsentSlots } from "../../../runtime/costs.js";
import type { Field, NamedTypes, Type, UnionType } from "../../model/types.js";
import { children, deref, reachable } from "../../model/walk.js";
import { capitalWords } from "../../print/identifiers.js";
import { block, conditional, fitsLine } from "../../print/layout.js";
import { literal, stringLiteral, tallEntries } from "../../print/literals.js";
import type { ImportSymbol, SourceFile } from "../../print/source-file.js";
import { ownerOf } from "../roots.js";
import { fieldAccess, fieldRows, PrivateDeclarations, runtimeSymbol } from "../scope.js";
import { printShape } from "../shapes.js";
import { internal } from "../symbols.js";

export function namedEncoder(name: string): ImportSymbol {
  return { from: "./encoders.ts", name: `encode${name}` };
}

/** The rarer types are encoded by their shape. */
function isShaped(type: Type): boolean {
  return (
    type.kind === "tuple" ||
    (type.kind === "union" && !type.tag) ||
    (type.kind === "object" && typeof type.rest !== "string")
  );
}

/** The function of the runtime's `write` for a type that holds no other. */
function scalarWriter(type: Type): string | undefined {
  switch (type.kind) {
    case "string":
    case "boolean":
    case "date":
    case "bigint":
    case "bytes":
      return type.kind;
    case "number":
      return type.integer ? "integer" : "number";
    case "file":
    case "byteStream":
      return "binary";
    case "unknown":
      return "anything";
    case "enum": {
      const [first, ...others] = new Set(type.values.map((value) => typeof value));
      return first === undefined || first === "object" || others.length > 0 ? "scalar" : first;
    }
    default:
      return undefined;
  }
}

/** The named types whose encoders those of these roots call. */
export function calledEncoders(roots: readonly Type[], types: NamedTypes): Set<string> {
  return reachable(roots, types, (type) => {
    const parts = isShaped(type) ? [] : type.kind === "record" ? [type.value] : children(type);
    return parts.filter((part) => !scalarWriter(deref(part, types)));
  });
}

const sharedDefaults = new Map([
  ["[]", "noItems"],
  ["{}", "noKeys"],
]);

const mayBeAbsent = (field: Field): boolean => field.optional && field.default === undefined;

function definition(statements: readonly string[]): string {
  return `(value: unknown): unknown ${block(statements)}`;
}

/** Prints the `Encoder`s of one file. In its methods, `owner` names the private functions of unnamed types. */
export class EncoderPrinter {
  readonly privates: PrivateDeclarations;
  readonly #file: SourceFile;
  readonly #types: NamedTypes;

  constructor(file: SourceFile, types: NamedTypes) {
    this.privates = new PrivateDeclarations(file);
    this.#file = file;
    this.#types = types;
  }

  export(name: string, type: Type): string {
    const statements = this.#statements(type, ownerOf(name));
    const line = `export const ${name} = (value: unknown): unknown => ${statements.join("").replace(/^return /, "")}`;
    return statements.length === 1 && fitsLine(line) ? line : `export function ${name}${definition(statements)}`;
  }

  #write(name: string): string {
    return this.#file.through("write", runtimeSymbol("write", name), true);
  }

  /** A function that encodes the type. */
  #encoder(type: Type, owner: string): string {
    const scalar = scalarWriter(deref(type, this.#types));
    if (scalar) return this.#write(scalar);
    if (type.kind === "ref") return this.#file.value(namedEncoder(type.name));
    return this.privates.function(`encode${owner}`, definition(this.#statements(type, owner)));
  }

  /** An expression that encodes a value, which lies under `key` in the value being encoded. */
  #encode(type: Type, owner: string, value: string, key?: string): string {
    const call = (name: string, ...parts: string[]): string =>
      `${this.#write(name)}(${[value, ...parts, ...(key === undefined ? [] : [key])].join(", ")})`;
    const scalar = scalarWriter(deref(type, this.#types));
    if (scalar) return call(scalar);
    if (type.kind === "nullable")
      return conditional(`${value} === null`, "null", this.#encode(type.inner, owner, value, key));
    if (type.kind === "array") return call("array", this.#encoder(type.item, `${owner}Item`));
    if (type.kind === "record") return call("record", this.#encoder(type.value, `${owner}Value`));
    if (isShaped(type)) {
      const shape = printShape(this.#file, type);
      return call(
        "shaped",
        this.privates.constant(`shapeOf${owner}`, shape, this.#file.type(internal("shared", "Shape"))),
      );
    }
    const encoder = this.#encoder(type, owner);
    return key === undefined ? `${encoder}(value)` : call("nested", encoder);
  }

  #field(name: string): string {
    return fieldAccess("fields", name, () => this.#write("own"));
  }

  #statements(type: Type, owner: string): string[] {
    const open = (): string => `${this.#write("object")}(value);`;
    if (type.kind === "union" && type.tag) return [`const fields = ${open()}`, this.#tagSwitch(type, type.tag, owner)];
    if (type.kind !== "object" || isShaped(type)) return [`return ${this.#encode(type, owner, "value")};`];
    if (type.fields.length === 0) return [open(), "return {};"];
    if (type.fields.filter(mayBeAbsent).length > mostAbsentSlots)
      return [`return ${this.#table(type.fields, owner)}(value);`];
    const entries = type.fields.map((field) => [field.name, this.#encodeField(field, owner)] as const);
    return [`const fields = ${open()}`, `return ${tallEntries(entries)};`];
  }

  #table(fields: readonly Field[], owner: string): string {
    const encoder = (field: Field): string => {
      const name = owner + capitalWords(field.name);
      if (field.default === undefined) return this.#encoder(field.type, name);
      const code = this.#orDefault(field, "value", this.#encode(field.type, name, "value"));
      return this.privates.function(`encode${name}OrDefault`, definition([`return ${code};`]));
    };
    const rows = fieldRows(fields, encoder, mayBeAbsent);
    return this.privates.constant(`encode${owner}Fields`, `${this.#write("fields")}(${rows})`);
  }

  #encodeField(field: Field, owner: string): string {
    const value = this.#field(field.name);
    const code = this.#encode(field.type, owner + capitalWords(field.name), value, stringLiteral(field.name));
    return this.#orDefault(field, value, code);
  }

  #orDefault(field: Field, value: string, code: string): string {
    if (!field.optional && field.default === undefined) return code;
    const fallback = literal(field.default);
    const shared = sharedDefaults.get(fallback);
    return conditional(`${value} === undefined`, shared ? this.#write(shared) : fallback, code);
  }

  #tagSwitch({ members }: UnionType, tag: NonNullable<UnionType["tag"]>, owner: string): string {
    const cases = members.flatMap((member, index) => {
      const tags = [...(tag.values[index] ?? []).map(literal), ...(tag.absent === index ? ["undefined"] : [])];
      const code = this.#encode(member, owner + capitalWords(tags[0] ?? ""), "value");
      return [...tags.map((value) => `case ${value}:`), `  return ${code};`];
    });
    const value = this.#field(tag.field);
    const refusal = `  return ${this.#write("unknownTag")}(${value}, ${stringLiteral(tag.field)});`;
    return `switch (${value}) ${block([...cases, "default:", refusal])}`;
  }
}
