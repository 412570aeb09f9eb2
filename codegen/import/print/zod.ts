import { list } from "../../print/layout.js";
import {
  arrayLiteral,
  entriesLiteral,
  literal,
  objectLiteral,
  optionalLiteral,
  stringLiteral,
} from "../../print/literals.js";
import { pascalCase } from "../names.js";
import { fits } from "../schema/fits.js";
import { dateTimeText } from "../schema/formats.js";
import {
  fieldOf,
  fillsKeys,
  plainString,
  resolved,
  staysText,
  type ZodCall,
  type Field,
  type Leaf,
  type NamedType,
} from "../schema/type.js";
import type { Docs, ObjectType, Scalar, Type, UnionType } from "../schema/type.js";
import { ifAny, spelling, textCode, type Code, type Constant, type Output } from "./output.js";
import { valueCode } from "./values.js";

const constants = new WeakMap<NamedType, Constant>();

export function constantOf(named: NamedType): Constant {
  const code: Code = (output) => {
    const type = definitionOf(named);
    return (derived(type, named.sibling, output) ?? bare(type, output)) + docsCode(type, output, named.id);
  };
  const constant = constants.get(named) ?? { name: named.name, role: "type", code };
  constants.set(named, constant);
  return constant;
}

/** Prints an object as its sibling with fields omitted and added, if they have fields in common. */
function derived(type: Type, sibling: NamedType | undefined, output: Output): string | undefined {
  const other = sibling?.type();
  if (!sibling || type.kind !== "object" || other?.kind !== "object" || type.rest !== other.rest) return undefined;
  if (type.counts ?? other.counts) return undefined;
  const spelled = new Map(other.fields.map((field) => [field.name, spelling(fieldCode(field))]));
  const own = type.fields.filter((field) => spelled.get(field.name) !== spelling(fieldCode(field)));
  if (own.length === type.fields.length || output.isAhead(constantOf(sibling))) return undefined;
  const omitted = other.fields.filter(({ name }) => !fieldOf(type, name)).map(({ name }) => [name, "true"] as const);
  const omit = omitted.length > 0 ? `.omit(${entriesLiteral(omitted)})` : "";
  return output.reference(constantOf(sibling)) + omit + (own.length > 0 ? `.extend(${shape(own, output)})` : "");
}

function definitionOf(named: NamedType): Type {
  const type = named.type();
  if (!type) throw new Error(`The type ${named.name} is printed while it is being read`);
  return type;
}

/** A schema for an option of the DSL, where a plain object of schemas will do. */
export function schemaCode(type: Type): Code {
  const isPlain = type.kind === "object" && type.rest === "drop" && !type.base && !type.docs && type.fields.length > 0;
  return (output) => (isPlain ? shape(type.fields, output) : typeCode(type, output));
}

export function fieldCode(field: Field): Code {
  return (output) => {
    if (field.constant) return output.reference(field.constant);
    const type = field.type();
    const absent =
      type.default === undefined ? ".optional()" : `.default(${valueCode(type.default, type, output, true)})`;
    return (
      bare(type, output, !field.required && !field.isBody && type.default === undefined) +
      (field.required ? "" : absent) +
      docsCode(type, output)
    );
  };
}

function typeCode(type: Type, output: Output): string {
  return bare(type, output) + docsCode(type, output);
}

/** Without a title that only repeats the type's name or its description. */
function withoutEchoes({ title, ...docs }: Docs, id: string | undefined): Docs {
  const isEcho =
    title === undefined || title === docs.description || (id !== undefined && pascalCase(title, "") === id);
  return isEcho ? docs : { title, ...docs };
}

function docsCode(type: Type, output: Output, id?: string): string {
  const { title, description, deprecated, xml, format, represents } = withoutEchoes(type.docs ?? {}, id);
  const examples = ifAny(type.docs?.examples?.filter((each) => fits(each, type, "printed") || !fits(each, type)) ?? []);
  if (
    id === undefined &&
    title === undefined &&
    deprecated === undefined &&
    !examples &&
    !xml &&
    !format &&
    !represents
  )
    return description === undefined ? "" : `.describe(${textCode(description)})`;
  return `.meta(${objectLiteral({
    id: optionalLiteral(id),
    title: optionalLiteral(title),
    description: description && textCode(description),
    deprecated: optionalLiteral(deprecated && true),
    xml: optionalLiteral(xml),
    format: optionalLiteral(format),
    represents: optionalLiteral(represents),
    examples: examples && arrayLiteral(examples.map((example) => valueCode(example, type, output, false))),
  })})`;
}

function bare(type: Type, output: Output, mayBeAbsent = false): string {
  switch (type.kind) {
    case "unknown":
      return output.zod("z.unknown()");
    case "enum":
      return output.zod(enumCode(type.values));
    case "nullable":
      return `${bare(type.inner, output, mayBeAbsent)}.nullable()`;
    case "ref":
      return lazyIf(needsLazy(type, output), output.reference(constantOf(type.named)), output);
    case "object":
      return objectCode(type, output) + (type.counts && !fillsKeys(type) ? checksCode(type.counts, output) : "");
    case "union":
      return unionCode(type, output, mayBeAbsent);
    case "array":
      return output.zod(`z.array(${typeCode(type.item, output)})`) + checksCode(type.checks, output);
    case "tuple": {
      const items = type.items.map(
        (item, index) => typeCode(item, output) + (index < type.required ? "" : ".optional()"),
      );
      return output.zod(`z.tuple(${arrayLiteral(items)}${type.rest ? `, ${typeCode(type.rest, output)}` : ""})`);
    }
    default:
      return leafCode(type, output);
  }
}

function needsLazy(type: Type, output: Output): boolean {
  return type.kind === "ref" && (output.isAhead(constantOf(type.named)) || output.isTooDeep(constantOf(type.named)));
}

// With its return type written, the compiler need not infer a type from itself.
function lazyIf(isLazy: boolean, code: string, output: Output): string {
  return isLazy ? output.zod(`z.lazy((): z.ZodType => ${code})`) : code;
}

function enumCode(values: readonly Scalar[]): string {
  if (values.length === 1) return values[0] === null ? "z.null()" : `z.literal(${literal(values[0])})`;
  const isEnum = values.every((value) => typeof value === "string" && value !== "__proto__");
  return `z.${isEnum ? "enum" : "literal"}(${literal(values)})`;
}

function leafCode(leaf: Leaf, output: Output): string {
  const { kind, format, checks } = leaf;
  if (staysText(leaf)) return output.zod(kind === "date" ? checksCode([dateTimeText], output) : "z.base64()");
  const plain = kind === "bytes" || kind === "byteStream" ? `${output.dsl(kind)}()` : `z.${kind}()`;
  const start = format ? checksCode([format], output) : plain;
  if (start === "regexp()") output.dsl("regexp");
  return (start.startsWith("z.") ? output.zod(start) : start) + checksCode(checks, output);
}

function checksCode(checks: readonly ZodCall[], output: Output): string {
  const global = (name: string): string => output.file.global(name);
  return checks
    .map(({ code }) => (typeof code === "string" ? code : code(global)))
    .map((code) => {
      const own = /^\.check\((regexp|uniqueItems|minProperties|maxProperties)\(/.exec(code)?.[1];
      if (own) output.dsl(own);
      return code.startsWith(".check(z.") ? output.zod(code) : code;
    })
    .join("");
}

function shape(fields: readonly Field[], output: Output): string {
  return entriesLiteral(fields.map((field) => [field.name, fieldCode(field)(output)]));
}

function objectCode(type: ObjectType, output: Output): string {
  const { fields, rest, key, base } = type;
  const inherited = base?.type();
  const isExtensible = inherited?.kind === "object" && !inherited.counts && !isRecord(inherited);
  if (base && isExtensible && !output.isAhead(constantOf(base))) {
    const own = fields.filter((field) => !inherited.fields.includes(field));
    const extended = output.reference(constantOf(base)) + (own.length > 0 ? `.extend(${shape(own, output)})` : "");
    return extended + (rest === inherited.rest ? "" : restCode(rest, output));
  }
  if (isRecord(type)) return output.zod(recordCode(resolved(key ?? plainString), type.rest, output));
  const maker = rest === "refuse" ? "strictObject" : isLoose(rest) ? "looseObject" : "object";
  const object = output.zod(`z.${maker}(${shape(fields, output)})`);
  return maker === "object" && rest !== "drop" ? object + restCode(rest, output) : object;
}

function isRecord(type: ObjectType): type is ObjectType & { rest: Type } {
  return typeof type.rest === "object" && type.fields.length === 0;
}

function isLoose(rest: ObjectType["rest"]): boolean {
  return typeof rest === "object" && rest.kind === "unknown";
}

function restCode(rest: ObjectType["rest"], output: Output): string {
  if (typeof rest === "string") return rest === "drop" ? ".strip()" : ".strict()";
  return isLoose(rest) ? ".loose()" : `.catchall(${typeCode(rest, output)})`;
}

// With listed keys, `z.record` would require every one.
function recordCode(key: Type, value: Type, output: Output): string {
  return `z.${key.kind === "enum" ? "partialRecord" : "record"}(${typeCode(key, output)}, ${typeCode(value, output)})`;
}

/** An alias of an object may be a `z.lazy`, which Zod's types do not accept as an object. */
function withoutAlias(type: Type): Type {
  const target = type.kind === "ref" ? type.named.type() : undefined;
  return target?.kind === "ref" ? withoutAlias(target) : type;
}

function unionCode({ members: written, tag, oneOf }: UnionType, output: Output, mayBeAbsent: boolean): string {
  if (oneOf?.refusesAll && !mayBeAbsent) oneOf.isLoosened = true;
  else if (tag === undefined && oneOf?.members && oneOf.isExact()) {
    oneOf.isPrinted = true;
    return output.zod(`z.xor(${arrayLiteral(oneOf.members.map((member) => typeCode(member, output)))})`);
  }
  const members = tag === undefined ? written : written.map(withoutAlias);
  if (tag === undefined)
    return output.zod(
      `z.union(${list(
        "[",
        members.map((member) => typeCode(member, output)),
        "]",
      )})`,
    );
  // Zod's types need plain objects as members, so the whole union is made lazy.
  const printed = members.map((member) =>
    member.kind === "ref"
      ? output.reference(constantOf(member.named)) + docsCode(member, output)
      : typeCode(member, output),
  );
  const code = output.zod(`z.discriminatedUnion(${stringLiteral(tag)}, ${list("[", printed, "]")})`);
  return lazyIf(
    members.some((member) => needsLazy(member, output)),
    code,
    output,
  );
}
