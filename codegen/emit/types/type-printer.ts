import { conversionOf, stepsOf } from "../../model/steps.js";
import type { Docs, Field, NamedTypes, ObjectType, Output, Type } from "../../model/types.js";
import { isOmittable } from "../../model/walk.js";
import { braces, follow, list, tall, union } from "../../print/layout.js";
import { isPropertyName } from "../../print/identifiers.js";
import { docComment, literal, stringLiteral } from "../../print/literals.js";
import type { SourceFile } from "../../print/source-file.js";
import type { EmitOptions } from "../module.js";
import { namedType, serverType } from "../symbols.js";

/** A type as it is read, with its defaults filled, or as it is written. */
export type Form = "read" | "write";

/** How one method changes the fields of its payload or result. */
export interface Overrides {
  /** May be left out. */
  readonly optional: readonly string[];
  /** May come with a lifetime. */
  readonly cookies: readonly string[];
}

const inherited = new Set(
  "constructor toString toLocaleString valueOf hasOwnProperty isPrototypeOf propertyIsEnumerable".split(" "),
);

const noOverrides: Overrides = { optional: [], cookies: [] };

/** A documentation comment for a type, a field or a method. */
export function docsComment(docs: Docs | undefined, summary?: string): string {
  if (!docs) return docComment(summary);
  const { title, description, examples = [], deprecated } = docs;
  const tags = [
    ...examples.map((example) => `@example ${JSON.stringify(example)}`),
    ...(deprecated === undefined ? [] : [deprecated === true ? "@deprecated" : `@deprecated ${deprecated}`]),
  ];
  return docComment(summary, title, description, tags.join("\n"));
}

/** A property's name in a type, where `__proto__` is a name like any other. */
export function typeKey(name: string): string {
  return isPropertyName(name) ? name : stringLiteral(name);
}

/** Prints the model's types as TypeScript, in one form, for one file. */
export class TypePrinter {
  readonly #file: SourceFile;
  readonly #types: NamedTypes;
  readonly #form: Form;
  readonly #server: EmitOptions | undefined;
  /** In an interface each nested field has its own line too, so that a new one changes no other. */
  #isInInterface = false;

  /** With `server`, it prints the types that services have: the outputs of transforms and codecs. */
  constructor(file: SourceFile, types: NamedTypes, form: Form, server?: EmitOptions) {
    this.#server = server;
    this.#file = file;
    this.#types = types;
    this.#form = form;
  }

  /** A long union starts with a line break: put it after a `:` or a `=` with `follow`. */
  print(type: Type, overrides = noOverrides): string {
    return union(this.#members(type, overrides));
  }

  /** An object type of these fields alone. */
  fields(fields: readonly Field[]): string {
    return this.print({ kind: "object", fields, rest: "drop" });
  }

  /** An exported interface where the type is an object, and an alias otherwise. */
  declare(name: string, type: Type, overrides = noOverrides): string {
    const target = this.#open(type, overrides);
    this.#isInInterface = true;
    const properties = target.kind === "object" && !this.#output(target) ? this.#properties(target, overrides) : [];
    this.#isInInterface = false;
    if (properties.length > 0) return `export interface ${name} ${tall("{", properties, "}", ";")}`;
    return `${follow(`export type ${name} =`, this.print(target, overrides))};`;
  }

  /** A named type whose fields are overridden is spelled out. */
  #open(type: Type, overrides: Overrides): Type {
    const isChanged = overrides.optional.length > 0 || overrides.cookies.length > 0;
    const named = isChanged && type.kind === "ref" && !this.#output(type) ? this.#types.get(type.name) : undefined;
    return named ? this.#open(named.type, overrides) : type;
  }

  #output(type: Type): Output | undefined {
    return this.#server && conversionOf(type)?.output;
  }

  #outputMembers(output: Output, isFilled: boolean): string[] {
    if (output.kind === "unknown") return ["unknown"];
    if (output.kind === "schema") {
      // Zod fills no default on the way back, so a service writes an output as it reads it.
      const members = new TypePrinter(this.#file, this.#types, "read", this.#server).#members(output.type);
      return output.optional && !isFilled ? [...members, "undefined"] : members;
    }
    const [name = "", ...inner] = output.name.split(".");
    const from = output.from && fromOutputFolder(output.from, this.#server?.designModule ?? "");
    return [[from ? this.#file.type({ from, name }) : this.#file.global(name), ...inner].join(".")];
  }

  /** The members of the union that a type is; most have one. */
  #members(anyType: Type, overrides = noOverrides): string[] {
    const type = this.#open(anyType, overrides);
    const output = this.#output(type);
    if (output) return this.#outputMembers(output, stepsOf(type).at(-1)?.kind === "default");
    const global = (name: string): string => this.#file.global(name);
    switch (type.kind) {
      case "string":
      case "number":
      case "boolean":
      case "bigint":
      case "unknown":
        return [type.kind];
      case "date":
        return [global("Date")];
      case "bytes":
        return [global("Uint8Array")];
      case "file":
        return [global("File")];
      case "byteStream":
        return [
          `${global("ReadableStream")}<${global("Uint8Array")}>`,
          ...(this.#form === "write" ? [global("Blob")] : []),
        ];
      case "enum":
        return type.values.map(literal);
      case "nullable":
        return [...new Set([...this.#members(type.inner, overrides), "null"])];
      case "union":
        return [...new Set(type.members.flatMap((member) => this.#members(member, overrides)))];
      case "array":
        return [`${type.readonly ? "readonly " : ""}${this.#operand(type.item)}[]`];
      case "tuple": {
        const items = type.items.map((item, index) =>
          index < type.required ? this.print(item) : `${this.#operand(item)}?`,
        );
        return [list("[", type.rest ? [...items, `...${this.#operand(type.rest)}[]`] : items, "]")];
      }
      case "record":
        return [braces([follow("[key: string]:", this.print(type.value))], ";")];
      case "object": {
        const properties = this.#properties(type, overrides);
        if (properties.length === 0) return ["object"];
        return [this.#isInInterface ? tall("{", properties, "}", ";") : braces(properties, ";")];
      }
      case "ref": {
        const named = this.#types.get(type.name);
        const inputName = this.#form === "write" ? named?.inputName : undefined;
        if (this.#server && named?.serverName)
          return [this.#file.type(serverType(named.serverName + (inputName ? "Input" : "")))];
        return [this.#file.type(namedType(inputName ?? type.name))];
      }
    }
  }

  /** A type that `[]` or `?` may follow. */
  #operand(type: Type): string {
    const members = this.#members(type);
    const code = union(members);
    if (code.startsWith("\n")) return `(${code}\n)`;
    return members.length > 1 || code.startsWith("readonly ") ? `(${code})` : code;
  }

  #properties({ fields, rest }: ObjectType, overrides: Overrides): string[] {
    const printed = fields.map((field) => {
      const mayLack = this.#server && field.whenAbsent ? field.whenAbsent.optional : field.optional;
      const isOptional =
        overrides.optional.includes(field.name) || (this.#form === "write" ? isOmittable(field) : mayLack);
      const members = this.#members(field.type);
      if (overrides.cookies.includes(field.name)) {
        members.push(braces([follow("value:", union(members)), "maxAge?: number | undefined"], ";"));
      }
      if (isOptional && !members.includes("unknown")) {
        // An object that leaves out `constructor` or `toString` still inherits one.
        if (inherited.has(field.name)) members.push(`${this.#file.global("Object")}[${stringLiteral(field.name)}]`);
        if (!members.includes("undefined")) members.push("undefined");
      }
      const head = `${fieldComment(field)}${typeKey(field.name)}${isOptional ? "?" : ""}:`;
      return { property: follow(head, union(members)), members };
    });
    const properties = printed.map(({ property }) => property);
    if (typeof rest === "string") return properties;

    // An index signature must admit the declared fields too.
    const all = new Set([...this.#members(rest), ...printed.flatMap(({ members }) => members)]);
    return [...properties, follow("[key: string]:", all.has("unknown") ? "unknown" : union([...all]))];
  }
}

/** A path that starts from the design's file, as one from the output folder. A package's name stays. */
function fromOutputFolder(from: string, designModule: string): string {
  if (!from.startsWith(".")) return from;
  const parts = designModule
    .split("/")
    .slice(0, -1)
    .filter((part) => part !== ".");
  for (const part of from.split("/")) {
    if (part === ".." && (parts.at(-1) ?? "..") !== "..") parts.pop();
    else if (part !== ".") parts.push(part);
  }
  const path = parts.join("/").replace(/(?:\.([cm]?)[jt]s)?$/, ".$1ts");
  return path.startsWith("../") ? path : `./${path}`;
}

function fieldComment(field: Field): string {
  if (field.default === undefined) return docsComment(field.type.docs);
  const description = [field.type.docs?.description, `@default ${JSON.stringify(field.default)}`];
  return docsComment({ ...field.type.docs, description: description.filter(Boolean).join("\n\n") });
}
