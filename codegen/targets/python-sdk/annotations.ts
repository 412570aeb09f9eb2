import type { Scalar, Type } from "../../model/types.js";
import type { Declaration, Declarations } from "./declarations.js";
import { literal, quote, type PythonFile } from "./source.js";

/** `read` is what callers get, and `write` all that they may give. `shape` is `read` as an expression, for the runtime. */
export type Form = "read" | "write" | "shape";

/** Prints types as annotations. */
export class Annotations {
  readonly file: PythonFile;
  readonly #declarations: Declarations;
  readonly #refer: (name: string, declaration: Declaration) => string;

  constructor(
    file: PythonFile,
    declarations: Declarations,
    refer: (name: string, declaration: Declaration) => string = (name) => `${file.use("types")}.${name}`,
  ) {
    this.file = file;
    this.#declarations = declarations;
    this.#refer = refer;
  }

  /** The union of these types, and of `more`. */
  print(types: Type | readonly Type[], form: Form, ...more: string[]): string {
    const own = "kind" in types ? this.#options(types, form) : types.flatMap((type) => this.#options(type, form));
    if (own.length === 1 && more.length === 0) return own.join();
    const options = new Set([...own, ...more]);
    if (options.delete("None")) options.add("None");
    return [...options].join(" | ") || "None";
  }

  generic(name: string, ...args: string[]): string {
    return `${this.file.use(name)}[${args.join(", ")}]`;
  }

  #options(type: Type, form: Form): string[] {
    const reads = form !== "write";
    const use = (read: string, write = read): string[] => [this.file.use(reads ? read : write)];
    switch (type.kind) {
      case "string":
        return use("str");
      case "number":
        return use(type.integer ? "int" : "float");
      case "boolean":
        return use("bool");
      case "bigint":
        return use("BigInt", "int");
      case "date":
        return use("datetime");
      case "bytes":
        return use("Bytes", "bytes");
      case "file":
        return use("File", "FileInput");
      case "byteStream":
        return use("Download", "ByteStreamInput");
      case "unknown":
        return use("Any");
      case "enum":
        return this.#enum(type.values, form);
      case "nullable":
        return [...this.#options(type.inner, form), "None"];
      case "array":
        return [this.generic(reads ? "list" : "Sequence", this.print(type.item, form))];
      case "record":
        return [this.generic(reads ? "dict" : "Mapping", this.file.use("str"), this.print(type.value, form))];
      case "tuple":
        return [this.#tuple(type, form)];
      case "union": {
        const options = [...new Set(type.members.flatMap((member) => this.#options(member, form)))];
        if (!reads || !type.tag || options.length < 2) return options;
        return [this.generic("Annotated", options.join(" | "), `${this.file.use("Tag")}(${quote(type.tag.field)})`)];
      }
      case "object":
      case "ref":
        return this.#declared(this.#declarations.of(type) as Declaration, form);
    }
  }

  #enum(values: readonly Scalar[], form: Form): string[] {
    // A `Literal` cannot hold a fraction.
    const isFraction = (value: Scalar): boolean => typeof value === "number" && !Number.isSafeInteger(value);
    const listed = values.filter((value) => value !== null && !isFraction(value));
    const known = listed.length > 0 ? [this.generic("Literal", ...listed.map(literal))] : [];
    return [
      ...(form === "read" && listed.length > 1 ? [this.generic("Open", ...known)] : known),
      ...(values.some(isFraction) ? [this.file.use("float")] : []),
      ...(values.includes(null) ? ["None"] : []),
    ];
  }

  #tuple({ items, required, rest }: Extract<Type, { kind: "tuple" }>, form: Form): string {
    const print = (type: Type): string => this.print(type, form);
    if (!rest && required === items.length && required > 0) return this.generic("tuple", ...items.map(print));
    const any = this.print(rest ? [...items, rest] : items, form);
    if (form === "write") return this.generic("Sequence", any);
    const args = [`[${items.map(print).join(", ")}]`, String(required), ...(rest ? [print(rest)] : [])];
    return this.generic(
      "Annotated",
      this.generic("tuple", any, "..."),
      `${this.file.use("Items")}(${args.join(", ")})`,
    );
  }

  #declared(declaration: Declaration, form: Form): string[] {
    const { name, param, type } = declaration;
    if (form === "write" && type.kind !== "object") return [this.#refer(param ?? name, declaration)];
    const model = this.#refer(name, declaration);
    if (form !== "write") return [model];
    if (param) return [model, this.#refer(param, declaration)];
    return [model, this.generic("Mapping", this.file.use("str"), this.file.use("Any"))];
  }
}
