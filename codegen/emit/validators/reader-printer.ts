import { stepOf } from "../../model/steps.js";
import type { Field, NamedTypes, ObjectType, Type, UnionType } from "../../model/types.js";
import { alternatives, deref, walk } from "../../model/walk.js";
import { capitalWords } from "../../print/identifiers.js";
import { block, list, when, fitsLine } from "../../print/layout.js";
import { arrayLiteral, literal, stringLiteral } from "../../print/literals.js";
import type { ImportSymbol, SourceFile } from "../../print/source-file.js";
import { ownerOf } from "../roots.js";
import { fieldAccess, PrivateDeclarations, runtimeSymbol } from "../scope.js";
import { printShape } from "../shapes.js";
import {
  bigintCode,
  checkCall,
  checkStatements,
  declaration,
  hasRefinement,
  optionalCall,
  runtimeMember,
  seesParts,
  type Scope,
} from "./checks.js";
import { neededFields } from "./needed-fields.js";
import { objectStatements, type ObjectScope } from "./object-statements.js";
import { readerName, sharedObjectName } from "./reader-names.js";
import { coercionStatements, runtimeReader, scalarStatements } from "./scalars.js";
import { choiceWording, countWording, unionWording } from "./wording.js";

export function namedReader(name: string, runtime: Scope["runtime"] = "check"): ImportSymbol {
  return { from: runtime === "check" ? "./validators.ts" : "./schema-validators.ts", name: `read${name}` };
}

/** Prints the `Reader`s of one file. In its methods, `owner` names the private functions of unnamed objects. */
export class ReaderPrinter implements ObjectScope {
  readonly runtime: Scope["runtime"];
  readonly file: SourceFile;
  readonly privates: PrivateDeclarations;
  readonly #types: NamedTypes;

  constructor(file: SourceFile, types: NamedTypes, runtime: Scope["runtime"] = "check") {
    this.runtime = runtime;
    this.file = file;
    this.privates = new PrivateDeclarations(file);
    this.#types = types;
  }

  /** `isRetried`: a union may try this recursive type at every level of one value. */
  export(name: string, type: Type, isRetried = false): string {
    const owner = ownerOf(name) + (type.kind === "nullable" ? "Value" : "");
    const definition = this.define(this.#statements(type, owner));
    if (!isRetried) return `export function ${name}${definition}`;
    const read = this.privates.function(`${name}Once`, definition);
    return `export function ${name}${this.define([`return ${optionalCall(this, "recursive", [read, "input", "key"])};`])}`;
  }

  /** The reader of a method's unnamed payload, message or result. It is one line where another function can serve. */
  exportRoot(name: string, type: Type, isResult: boolean): string {
    const owner = ownerOf(name);
    const shared = sharedObjectName(type);
    if (shared) {
      return this.#constant(name, this.privates.function(`read${shared}`, this.define(this.#statements(type, shared))));
    }
    if (runtimeReader(type)?.length === 1) return this.#constant(name, this.reader(type, owner));
    if (isResult && type.kind === "array" && !type.checks?.length && type.message === undefined) {
      return this.#constant(name, `${this.#runtime("listOf")}(${this.reader(type.item, `${owner}Item`)})`);
    }
    return this.export(name, type);
  }

  /** `isolatedDeclarations` wants its type written out. */
  #constant(name: string, value: string): string {
    const head = `export const ${name}: ${this.file.type(runtimeSymbol(this.runtime, "Reader"))} =`;
    return fitsLine(`${head} ${value};`) ? `${head} ${value};` : `${head}\n  ${value};`;
  }

  #runtime(name: string): string {
    return runtimeMember(this, name);
  }

  define(statements: readonly string[]): string {
    const [check, key] = ["Check", "Key"].map((name) => this.file.type(runtimeSymbol(this.runtime, name)));
    return `(input: unknown, check: ${check ?? ""}, key?: ${key ?? ""}): unknown ${block(statements)}`;
  }

  /** The name of a function that reads the type. */
  reader(type: Type, owner: string): string {
    if (type.kind === "ref" && !type.checks?.length) return this.file.value(namedReader(type.name, this.runtime));
    const [name, ...bounds] = runtimeReader(type) ?? [];
    if (name && bounds.length === 0) return this.#runtime(name);
    return this.privates.function(`read${readerName(type, owner)}`, this.define(this.#statements(type, owner)));
  }

  read(type: Type, owner: string, value: string, key: string): string {
    const [name, ...bounds] = runtimeReader(type) ?? [];
    const reader = name ? this.#runtime(name) : this.reader(type, owner);
    return reader + list("(", [value, "check", key, ...bounds], ")");
  }

  #statements(type: Type, owner: string): string[] {
    if (runtimeReader(type)) return [`return ${this.read(type, owner, "input", "key")};`];
    if (type.kind === "object" && type.joined?.names.length && type.checks?.length) {
      return [`return ${this.#readApart(type, type.joined.names, owner)};`];
    }
    const wrapped = this.#wrappedStatements(type, owner);
    if (wrapped) return wrapped;
    const [statements, value] = this.#typeStatements(type, owner);
    return [
      ...coercionStatements(this, type),
      ...(hasRefinement(type.checks) || type.checks?.some(seesParts) ? ["const before = check.count;"] : []),
      ...statements,
      ...checkStatements(this, type, value, owner),
      `return ${value};`,
    ];
  }

  /** A closure on a whole payload must see the fields that it was written for, and no shared params. */
  #readApart({ joined: _joined, ...type }: ObjectType, names: readonly string[], owner: string): string {
    const fields = (isParam: boolean): Field[] => type.fields.filter(({ name }) => names.includes(name) === isParam);
    const readParams = this.reader({ kind: "object", fields: fields(true), rest: "drop" }, `${owner}Params`);
    const readOwn = this.reader({ ...type, fields: fields(false) }, `${owner}Own`);
    return this.#runtime("withParams") + list("(", ["input", "check", "key", literal(names), readParams, readOwn], ")");
  }

  /** A `preprocess` or a `catch` takes the reader of the type with the checks before it. */
  #wrappedStatements(type: Type, owner: string): string[] | undefined {
    const checks = type.checks ?? [];
    const at = checks.findLastIndex((check) => ["preprocess", "catch"].includes(stepOf(check)?.kind ?? ""));
    const wrapper = checks[at];
    if (wrapper?.kind !== "refine" || this.runtime !== "check") return undefined;
    const inner = this.reader({ ...type, checks: checks.slice(0, at) }, `${owner}Inner`);
    const call = `${this.#runtime(wrapper.step?.kind === "catch" ? "caught" : "preprocessed")}(${wrapper.index}, ${inner}, input, check, key)`;
    const outer = { ...type, checks: checks.slice(at + 1) };
    if (outer.checks.length === 0) return [`return ${call};`];
    return [
      "const before = check.count;",
      `${declaration(outer)} output = ${call};`,
      ...checkStatements(this, outer, "output", owner),
      "return output;",
    ];
  }

  /** Statements that read `input` as the type, without its checks, and the code that then gives the value. */
  #typeStatements(type: Type, owner: string): [statements: string[], value: string] {
    const inside = (kind: string, statements: readonly string[]): [string[], string] => {
      const body = [when(`!${checkCall(kind, ["input", "key"], type.message)}`, "return undefined;"), ...statements];
      return type.checks?.length ? [[...body, "check.leave();"], "output"] : [body, "check.done(output)"];
    };
    const computed = (code: string): [string[], string] =>
      type.checks?.length ? [[`${declaration(type)} output = ${code};`], "output"] : [[], code];
    const values = (): string => this.file.type(runtimeSymbol(this.runtime, "Values"));

    switch (type.kind) {
      case "object":
        return inside("object", objectStatements(this, type, owner, values()));
      case "record": {
        const readKey = this.#keyReader(type.key, `${owner}Key`);
        const read = this.reader(type.value, `${owner}Value`);
        if (this.runtime === "check") {
          const call = optionalCall(this, "record", ["input", read, ...(readKey ? [readKey] : [])]);
          return inside("object", [`${declaration(type)} output = ${call};`]);
        }
        const readers = [read, ...(readKey ? ["undefined", readKey] : [])];
        return inside("object", [
          `${declaration(type)} output: ${values()} = {};`,
          `${optionalCall(this, "keepOthers", ["input", "output", ...readers])};`,
        ]);
      }
      case "array":
        // A copy has the right size. An array that is pushed to reserves room for 17 items.
        return inside("array", [
          `${declaration(type)} output = input.slice();`,
          this.#itemLoop(type.item, `${owner}Item`, 0),
        ]);
      case "tuple":
        return inside("array", this.#tupleStatements(type, owner));
      case "union": {
        if (type.tag) return inside("object", this.#taggedStatements(type, type.tag, owner));
        const members = arrayLiteral(
          type.members.map((member, index) => this.reader(member, `${owner}Member${index + 1}`)),
        );
        const expected = stringLiteral(unionWording(type, this.#types));
        const needs = this.runtime === "check" ? neededFields(type, this.#types) : undefined;
        const last = needs ? [type.message, needs] : type.message === undefined ? [] : [type.message];
        const parts = ["input", "key", members, expected, ...last.map(literal)];
        if (!type.exclusive) return computed(optionalCall(this, "union", parts));
        return computed(this.#runtime("xor") + list("(", ["check", ...parts], ")"));
      }
      case "nullable":
        return computed(`input === null ? null : ${this.read(type.inner, owner, "input", "key")}`);
      case "ref":
        return computed(`${this.file.value(namedReader(type.name, this.runtime))}(input, check, key)`);
      default:
        return scalarStatements(this, type, owner);
    }
  }

  #field(object: string, name: string): string {
    return fieldAccess(object, name, () => this.#runtime("own"));
  }

  /** A field's default, made anew for each request. As in Zod, it is not checked. */
  fallback({ type, default: wire }: Field, owner: string): string {
    const { kind } = deref(type, this.#types);
    if (kind === "date") return `new ${this.file.global("Date")}(${literal(wire)})`;
    if (kind === "bigint") return bigintCode(this.file, wire as string);
    const isConverted = [...walk([type], this.#types)].some((part) => ["date", "bigint", "bytes"].includes(part.kind));
    if (!isConverted || wire === null) return literal(wire);
    if (this.runtime === "schema")
      return `${this.#runtime("fromDefault")}(${this.reader(type, owner)}, ${literal(wire)})`;
    return `${this.#runtime("fromWire")}(${literal(wire)}, ${printShape(this.file, type)})`;
  }

  #itemLoop(item: Type, owner: string, start: number): string {
    const assignment = `output[index] = ${this.read(item, owner, "input[index]", "index")};`;
    return `for (let index = ${start}; index < input.length && !check.full; index++) ${block([assignment])}`;
  }

  #tupleStatements(type: Type & { kind: "tuple" }, owner: string): string[] {
    const { items, required, rest, message } = type;
    const limit = (condition: string, text: string): string =>
      when(condition, `${checkCall("fail", ["undefined", '"invalid_length"', stringLiteral(text)], message)};`);
    return [
      `${declaration(type)} output = input.slice();`,
      ...(required > 0
        ? [limit(`input.length < ${required}`, `must have at least ${countWording(required, "item")}`)]
        : []),
      ...(rest
        ? []
        : [limit(`input.length > ${items.length}`, `must have at most ${countWording(items.length, "item")}`)]),
      ...items.map((item, index) =>
        when(
          `input.length > ${index}`,
          `output[${index}] = ${this.read(item, `${owner}Item${index + 1}`, `input[${index}]`, String(index))};`,
        ),
      ),
      ...(rest ? [this.#itemLoop(rest, `${owner}Item`, items.length)] : []),
    ];
  }

  #taggedStatements({ members, message }: UnionType, tag: NonNullable<UnionType["tag"]>, owner: string): string[] {
    const cases = members.flatMap((member, index) => {
      const tags = [...(tag.values[index] ?? []).map(literal), ...(tag.absent === index ? ["undefined"] : [])];
      const reader = this.reader(member, owner + capitalWords(tags[0] ?? ""));
      return [...tags.map((value) => `case ${value}:`), `  output = ${reader}(input, check);`, "  break;"];
    });
    const value = this.#field("input", tag.field);
    const refusal = checkCall(
      "choice",
      [stringLiteral(tag.field), value, literal(choiceWording(tag.values.flat()))],
      message,
    );
    return ["let output: unknown;", `switch (${value}) ${block([...cases, "default:", `  ${refusal};`])}`];
  }

  /** Keys arrive as text, so one that may be a number is also tried as the number that it spells. */
  #keyReader(key: Type, owner: string): string | undefined {
    if (key.kind === "string" && !key.checks?.length) return undefined;
    const reader = this.reader(key, owner);
    const options = alternatives(key, this.#types);
    const isNumeric = (option: Type): boolean =>
      option.kind === "number" || (option.kind === "enum" && option.values.some((value) => typeof value === "number"));
    if (!options.some(isNumeric)) return reader;
    const asNumber = `return ${reader}(${this.#runtime("numericKey")}(input), check, key);`;
    const numeric = this.privates.function(`read${owner}AsNumber`, this.define([asNumber]));
    if (options.every(({ kind }) => kind === "number")) return numeric;
    const either = `return ${optionalCall(this, "union", ["input", "key", `[${reader}, ${numeric}]`, '"a valid key"'])};`;
    return this.privates.function(`read${owner}EitherWay`, this.define([either]));
  }
}
