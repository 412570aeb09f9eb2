// Prints the function that writes a message, and the one that reads it.
import { isNearIndex, mostAbsentSlots, mostAskedFor } from "../../../runtime/costs.js";
import { fieldAccess, type PrivateDeclarations } from "../../emit/scope.js";
import { printShape } from "../../emit/shapes.js";
import { internal } from "../../emit/symbols.js";
import type {
  ProtoDefinition,
  ProtoEnum,
  ProtoField,
  ProtoMessage,
  ProtoPackage,
  ProtoType,
} from "../../model/protobuf.js";
import { upperFirst } from "../../print/identifiers.js";
import { block, list, when } from "../../print/layout.js";
import { arrayLiteral, entriesLiteral, literal, stringLiteral } from "../../print/literals.js";
import type { SourceFile } from "../../print/source-file.js";

const lengthDelimited = 2;

/** So few fields can be set in only a few hundred orders. */
const mostWithoutSlots = 5;

function wireType({ kind, name }: ProtoType): number {
  if (kind === "enum") return 0;
  if (kind !== "scalar" || name === "string" || name === "bytes") return lengthDelimited;
  return name === "double" || name.endsWith("fixed64") ? 1 : name === "float" || name.endsWith("fixed32") ? 5 : 0;
}

/** The number and the wire type that go before a field's value. */
function tagOf({ number, type, key }: ProtoField, wire = key ? lengthDelimited : wireType(type)): number {
  return number * 8 + wire;
}

function zeroOf({ type }: ProtoField, file: SourceFile): string {
  if (type.name === "bytes") return `new ${file.global("Uint8Array")}()`;
  return type.name === "string"
    ? '""'
    : type.name === "bool"
      ? "false"
      : type.kind === "scalar" && type.isBigint
        ? '"0"'
        : "0";
}

/** Protobuf merges a message that is sent twice for one field. Of a `oneof` or a tuple, the last is kept. */
function isMerged(definition: ProtoDefinition | undefined): boolean {
  return definition?.kind === "message" && (definition.form === "object" || definition.form === "wrapper");
}

const call = (callee: string, ...parts: readonly (string | number | undefined)[]): string =>
  callee +
  list(
    "(",
    parts.flatMap((part) => (part === undefined ? [] : String(part))),
    ")",
  );

/** A map or a list. */
const isCollection = ({ key, label }: ProtoField): boolean => key !== undefined || label === "repeated";

/** How many of these fields a value may lack. */
const unsetCount = (fields: readonly ProtoField[]): number => fields.filter(({ absent }) => !absent).length;

/** Prints the codecs of one package. `suffix` keeps their names apart from those of another. */
export class CodecPrinter {
  readonly #file: SourceFile;
  readonly #privates: PrivateDeclarations;
  readonly #package: ProtoPackage;
  readonly #suffix: string;

  constructor(file: SourceFile, privates: PrivateDeclarations, pack: ProtoPackage, suffix: string) {
    this.#package = pack;
    this.#file = file;
    this.#privates = privates;
    this.#suffix = suffix;
  }

  /** The function that writes or reads a value of a type. */
  functionOf(job: "read" | "write", type: ProtoType): string {
    if (type.kind === "message" || type.kind === "enum") return job + type.name + this.#suffix;
    if (type.kind === "scalar") return this.#runtime(job, type.isBigint ? `big${upperFirst(type.name)}` : type.name);
    return this.#runtime(job, type.name.endsWith("Value") ? "json" : "timestamp");
  }

  enumeration(definition: ProtoEnum): string {
    const table = `numbersOf${definition.name}${this.#suffix}`;
    const pairs = arrayLiteral(definition.values.map(({ number, value }) => literal([number, value])));
    // An older peer still sends a value that was removed. It arrives as itself, as it would in JSON.
    const removed = definition.formerValues.map(({ number, value }) => literal([number, value]));
    const known = removed.length > 0 ? arrayLiteral([`...${table}`, ...removed]) : table;
    const made = (job: "read" | "write", numbers: string): string =>
      `const ${this.functionOf(job, definition)} = ${this.#runtime(job, "enumeration")}(${numbers});`;
    const declaration = `const ${table}: ${this.#type("EnumNumbers")} = ${pairs};`;
    return [declaration, made("write", table), made("read", known)].join("\n");
  }

  writer(message: ProtoMessage, isLenient: boolean): string {
    const value = message.form === "empty" ? "" : ", value: unknown";
    const head = `function ${this.functionOf("write", message)}(writer: ${this.#type("Writer")}${value}): void`;
    return `${head} ${block([...this.#writeStatements(message, isLenient), "writer.end();"])}`;
  }

  /** `mayHaveSlots`: only the validator of its own type sees the message, and drops what is `undefined`. */
  reader(message: ProtoMessage, mayHaveSlots: boolean): string {
    const { form, fields } = message;
    const isNested = form === "object" || form === "tuple";
    // A wrapper is no level, but the list in it is one, and lists can hold each other with no object between them.
    const isLevel = isNested || fields.some(isCollection);
    const cases = fields.flatMap((field) => this.#readCases(message, field, isNested));
    const otherwise = form === "union" ? `unknown = reader.skipField(tag);` : "reader.skipField(tag);";
    // Which of many fields are set may be as rare as the keys of a JSON object.
    const mayBeRare = form === "object" && unsetCount(fields) > mostAskedFor;
    const readTag = ["const tag = reader.uint32();", ...(mayBeRare ? ["given |= 1 << (tag >>> 3);"] : [])];
    const loop =
      cases.length === 0
        ? "while (reader.pos < end) reader.skipField(reader.uint32());"
        : `while (reader.pos < end) ${block([...readTag, `switch (tag) ${block([...cases, "default:", `  ${otherwise}`])}`])}`;
    const [start, result] = this.#output(message, mayHaveSlots);
    // Even an empty message has a slot for each field, and an empty list or map takes five.
    const slots = fields.reduce((sum, field) => sum + (isCollection(field) ? 5 : 1), 0);
    const weight = isNested ? Math.ceil(slots / 16) : 1;
    const body = [
      ...start,
      `const end = reader.begin(${isLevel ? "depth" : ""}${weight > 1 ? `, ${weight}` : ""});`,
      ...(mayBeRare ? ["let given = 0;", loop, "reader.countGiven(given);"] : [loop]),
      `return reader.end(end, ${result});`,
    ];
    const depth = body.some((line) => /\bdepth( - \d)?[,)]/.test(line.replace(/"(\\.|[^"\\])*"|'(\\.|[^'\\])*'/g, "")))
      ? "depth"
      : "_depth";
    const parameters = [
      `reader: ${this.#type("Reader")}`,
      `${depth}: number`,
      isMerged(message) ? "earlier?: unknown" : undefined,
    ];
    return `function ${this.functionOf("read", message)}(${parameters.filter(Boolean).join(", ")}): unknown ${block(body)}`;
  }

  #runtime(job: "read" | "write", name: string): string {
    return this.#file.through(job, internal(`protobuf-${job}`, name), true);
  }

  #type(name: string): string {
    return this.#file.type(internal("protobuf", name));
  }

  #access(object: string, name: string): string {
    return fieldAccess(object, name, () => this.#file.value(internal("protobuf", "own")));
  }

  /** A statement that writes a field's value, which lies under `key` in the message's. */
  #write(field: ProtoField, value: string, key?: string): string {
    const write = this.functionOf("write", field.type);
    if (field.key) {
      const keyType: ProtoType = { kind: "scalar", name: field.key };
      const parts = [8 + wireType(keyType), this.functionOf("write", keyType), 16 + wireType(field.type), write];
      return `${call(this.#runtime("write", "map"), "writer", tagOf(field), value, ...parts, key)};`;
    }
    if (field.label !== "repeated") return `${call(write, call("writer.field", tagOf(field), key), value)};`;
    const job = wireType(field.type) === lengthDelimited ? "list" : "packed";
    return `${call(this.#runtime("write", job), "writer", tagOf(field, lengthDelimited), value, write, key)};`;
  }

  /** A missing value is left for the receiver to report, unless it would arrive as an empty list. */
  #writeIfSet(field: ProtoField, value: string, isLenient: boolean, key?: string): string {
    const statement = this.#write(field, value, key);
    if (field.absent === "empty" && !isLenient) return statement;
    return when(field.skipsNull ? `${value} !== undefined && ${value} !== null` : `${value} !== undefined`, statement);
  }

  #writeStatements(message: ProtoMessage, isLenient: boolean): string[] {
    const { form, fields, tag } = message;
    const openObject = "const fields = writer.object(value);";
    const names = fields.flatMap(({ role }) => (role.kind === "property" ? role.name : []));
    const switched = (
      subject: string,
      labels: (field: ProtoField, index: number) => string[],
      value: string,
      refusal: string,
    ): string => {
      const cases = fields.flatMap((field, index) => [
        ...labels(field, index).map((label) => `case ${label}:`),
        `  ${this.#write(field, value).replaceAll("\n", "\n  ")}`,
        "  break;",
      ]);
      return `switch (${subject}) ${block([...cases, "default:", `  ${refusal};`])}`;
    };
    if (form === "views") {
      const labels = ({ role }: ProtoField): string[] => (role.kind === "case" ? [stringLiteral(role.name)] : []);
      return [
        openObject,
        switched(
          'fields["view"]',
          labels,
          'fields["value"]',
          call(this.#runtime("write", "refuse"), 'fields["view"]', '"one of the views"'),
        ),
      ];
    }
    if (form === "union" && tag !== undefined) {
      const labels = ({ role }: ProtoField): string[] => (role.kind === "member" ? role.tags.map(literal) : []);
      const subject = this.#access("fields", tag);
      return [
        openObject,
        switched(subject, labels, "value", call(this.#runtime("write", "unknownTag"), subject, stringLiteral(tag))),
      ];
    }
    if (form === "union") {
      const members = fields.map((field) => {
        const shape = field.role.kind === "member" ? printShape(this.#file, field.role.type) : "";
        return entriesLiteral([
          ["tag", String(tagOf(field))],
          ["write", this.functionOf("write", field.type)],
          ["shape", shape],
        ]);
      });
      // It is made on first use, when the enums' writers exist.
      const table = this.#privates.constant(
        `membersOf${message.name}`,
        `${this.#runtime("write", "members")}(() => ${arrayLiteral(members)})`,
      );
      return ["writer.begin();", `${table}(writer, value);`];
    }
    const statements = fields.map((field) => {
      const { role } = field;
      switch (role.kind) {
        case "property":
          return this.#writeIfSet(field, this.#access("fields", role.name), isLenient, stringLiteral(role.name));
        case "case":
          return this.#writeIfSet(field, this.#access("fields", role.name), isLenient);
        case "item":
          return this.#writeIfSet(field, `items[${role.index}]`, isLenient, String(role.index));
        case "rest":
          return this.#write(
            field,
            form === "tuple"
              ? `items.slice(${fields.length - 1})`
              : call(this.#runtime("write", "without"), "fields", literal(names)),
          );
        default:
          return this.#writeIfSet(field, "value", isLenient);
      }
    });
    if (form === "empty" || form === "wrapper") return ["writer.begin();", ...statements];
    const isWide = unsetCount(fields) > mostAbsentSlots;
    const object = isWide
      ? `${this.#runtime("write", "bare")}(writer.object(value), ${fields.length});`
      : "writer.object(value);";
    const [variable, check] = form === "tuple" ? ["items", "writer.tuple(value);"] : ["fields", object];
    return [fields.length > 0 ? `const ${variable} = ${check}` : check, ...statements];
  }

  #absent(field: ProtoField): string | undefined {
    if (field.absent === "zero") return zeroOf(field, this.#file);
    return field.absent === "empty" ? (field.key ? "{}" : "[]") : field.absent;
  }

  /** The statements that declare what is read into, and the code for the value. */
  #output({ form, fields, tag }: ProtoMessage, mayHaveSlots: boolean): [start: string[], result: string] {
    const own = fields.filter(({ role }) => role.kind !== "rest");
    const rest = own.length < fields.length ? ["let rest: unknown;"] : [];
    switch (form) {
      case "object": {
        // With a slot for each field, all messages of a type have one hidden class, whatever their senders set.
        const slot = mayHaveSlots && unsetCount(own) > mostWithoutSlots ? "undefined" : undefined;
        const start = entriesLiteral(
          own.map((field) => [field.role.kind === "property" ? field.role.name : "", this.#absent(field) ?? slot]),
        );
        const zeros = start.replaceAll(/ as const(?=,| \})/g, "");
        const hasIndex = own.some(({ role }) => role.kind === "property" && isNearIndex(role.name));
        const empty = hasIndex ? `${this.#runtime("read", "makeSparse")}(${zeros})` : zeros;
        const output = `const output = (earlier ?? ${empty}) as ${this.#type("Values")};`;
        return [[output, ...rest], rest[0] ? `${this.#runtime("read", "withRest")}(output, rest)` : "output"];
      }
      case "tuple": {
        const output = `const output: unknown[] = ${arrayLiteral(own.map((field) => this.#absent(field) ?? "undefined"))};`;
        return [[output, ...rest], call(this.#runtime("read", "tuple"), "output", rest[0] && "rest")];
      }
      case "wrapper": {
        const absent = fields[0] && this.#absent(fields[0]);
        return [[`let output: unknown = earlier${absent ? ` ?? ${absent}` : ""};`], "output"];
      }
      case "union": {
        const unknown = call(
          this.#runtime("read", "unknownMember"),
          "reader",
          "unknown",
          tag === undefined ? undefined : stringLiteral(tag),
        );
        return [["let output: unknown;", "let unknown = 0;"], `output === undefined ? ${unknown} : output`];
      }
      case "empty":
        return [[], "undefined"];
      default:
        return [["let output: unknown = {};"], "output"];
    }
  }

  #readCases({ form, tag }: ProtoMessage, field: ProtoField, isNested: boolean): string[] {
    const { role, type, key, label } = field;
    const read = this.functionOf("read", type);
    // As in JSON, each object and each list is a level.
    const levels = Number(isNested) + Number(isCollection(field) && role.kind !== "rest");
    const depth = levels > 0 ? `depth - ${levels}` : "depth";
    const target =
      role.kind === "property"
        ? `output[${stringLiteral(role.name)}]`
        : role.kind === "item"
          ? `output[${role.index}]`
          : role.kind === "rest"
            ? "rest"
            : "output";
    const earlier = role.kind === "property" ? this.#access("output", role.name) : target;
    const isDeep = type.kind === "message" || type.name === "google.protobuf.Value";
    const one = (merged?: string): string => call(read, "reader", isDeep ? depth : undefined, merged);
    const assign = (number: number, code: string): string[] => [
      `case ${number}:`,
      `  ${target} = ${code.replaceAll("\n", "\n  ")};`,
      "  break;",
    ];
    if (key) {
      const keyType: ProtoType = { kind: "scalar", name: key };
      const parts = [8 + wireType(keyType), this.functionOf("read", keyType), 16 + wireType(type), read];
      return assign(tagOf(field), call(this.#runtime("read", "entry"), "reader", depth, earlier, ...parts));
    }
    if (label === "repeated") {
      const single = assign(tagOf(field), call(this.#runtime("read", "append"), earlier, one()));
      if (wireType(type) === lengthDelimited) return single;
      return [
        ...assign(tagOf(field, lengthDelimited), call(this.#runtime("read", "packed"), "reader", earlier, read)),
        ...single,
      ];
    }
    if (role.kind === "case") {
      return assign(
        tagOf(field),
        form === "views" ? `{ view: ${stringLiteral(role.name)}, value: ${one()} }` : `{ ${role.name}: ${one()} }`,
      );
    }
    if (role.kind === "member") {
      const isImplied = tag !== undefined && role.implied !== undefined;
      return assign(
        tagOf(field),
        isImplied ? call(this.#runtime("read", "tagged"), one(), stringLiteral(tag), literal(role.implied)) : one(),
      );
    }
    const value = one(isMerged(this.#package.definitions.get(type.name)) ? earlier : undefined);
    // An enum's zero reads as absent.
    return assign(tagOf(field), type.kind === "enum" && field.absent === "null" ? `${value} ?? null` : value);
  }
}
