// What a schema becomes: the Zod schema to print, as data.
import type { Notes } from "../notes.js";
import type { Constant } from "../print/output.js";

export type Scalar = string | number | boolean | null;

export interface Docs {
  readonly title?: string;
  readonly description?: string;
  readonly deprecated?: true | string;
  readonly examples?: readonly unknown[];
  /** OpenAPI's XML Object. */
  readonly xml?: Readonly<Record<string, string | boolean>>;
  /** A format that is only a label. */
  readonly format?: string;
  /** The field or the error whose value these raw bytes hold. */
  readonly represents?: string;
}

/** A call on a Zod schema, or the call that makes one. */
export interface ZodCall {
  /** An argument may need a global, which a type's name can hide. */
  readonly code: string | ((global: (name: string) => string) => string);
  /** Whether Zod would accept a JSON value; `false` if unsure. Used to drop invalid defaults and examples. */
  readonly accepts: (value: unknown) => boolean;
}

interface Base {
  readonly docs?: Docs;
  /** Only the type of a field or a parameter has one. */
  readonly default?: unknown;
}

export interface Leaf extends Base {
  readonly kind: "string" | "number" | "boolean" | "date" | "bigint" | "bytes" | "file" | "byteStream";
  /** In place of the kind's plain schema: `z.email()`, `z.int()`. */
  readonly format?: ZodCall;
  readonly checks: readonly ZodCall[];
  /** Set on a date or bytes that may have to stay a string. Copies of the type share it. */
  readonly decoding?: Decoding;
}

export interface Decoding {
  isOff: boolean;
  /** Linked decodings: if one stays a string, all do. */
  readonly twins: Set<Decoding>;
}

export function staysText({ decoding }: Leaf): boolean {
  const reached = new Set(decoding && [decoding]);
  for (const { twins } of reached) for (const twin of twins) reached.add(twin);
  return [...reached].some(({ isOff }) => isOff);
}

export interface Field {
  readonly name: string;
  readonly required: boolean;
  /** Read on first use, so that a type can be looked into while the types of its fields refer back to it. */
  readonly type: () => Type;
  /** Only `required` names it. */
  readonly isUndeclared?: true;
  /** It is one of several bodies, and so optional, though each answer needs one. */
  readonly isBody?: true;
  /** The constant that holds its schema, where the document shares the parameter or the header. */
  readonly constant?: Constant;
}

export interface ObjectType extends Base {
  readonly kind: "object";
  readonly fields: readonly Field[];
  readonly rest: "drop" | "refuse" | Type;
  /** The schema of a record's keys. */
  readonly key?: Type;
  /** A named object whose fields are all among these. */
  readonly base?: NamedType;
  /** Its checks of the number of keys. */
  readonly counts?: readonly ZodCall[] | undefined;
}

export interface UnionType extends Base {
  readonly kind: "union";
  readonly members: readonly Type[];
  readonly tag?: string;
  readonly oneOf?: OneOf | undefined;
}

/** What makes a union a `z.xor()`. Copies of the union share it. */
export interface OneOf {
  /** Each member as written. Set once all types are read, and only where a value may fit several. */
  members?: readonly Type[];
  /** Whether each member takes just what the document's does. One that took more would make others refuse. */
  readonly isExact: () => boolean;
  /** The declared fields of each member fit another too. Only an optional field can be so: the mock has no value for it. */
  refusesAll?: true;
  isPrinted?: true;
  /** It is also printed as a `z.union()`. */
  isLoosened?: true;
}

export interface ArrayType extends Base {
  readonly kind: "array";
  readonly item: Type;
  readonly checks: readonly ZodCall[];
}

export type Type =
  | Leaf
  | ObjectType
  | UnionType
  | ArrayType
  | (Base &
      (
        | { readonly kind: "unknown" }
        | { readonly kind: "enum"; readonly values: readonly Scalar[] }
        | { readonly kind: "nullable"; readonly inner: Type }
        | { readonly kind: "tuple"; readonly items: readonly Type[]; readonly required: number; readonly rest?: Type }
        | { readonly kind: "ref"; readonly named: NamedType }
      ));

export interface NamedType {
  /** The name of its constant. */
  readonly name: string;
  readonly id: string;
  /** The key of its schema in the document, which a discriminator may use as a value. */
  readonly key: string;
  readonly notes: Notes;
  /** The form of the same schema that this one is written as a change to. */
  readonly sibling: NamedType | undefined;
  /** `undefined` while it is being read. */
  readonly type: () => Type | undefined;
}

export const unknown: Type = { kind: "unknown" };
/** The `rest` of a free-form object. It is dropped on a merge with an object that declares fields. */
export const undeclared: Type = { kind: "unknown" };
export const plainString: Type = { kind: "string", checks: [] };
export const onlyNull: Type = { kind: "enum", values: [null] };
/** The type that no value fits. */
export const nothing: Type = { kind: "enum", values: [] };

/** Any value of a JSON type. */
export function anyOfType(name: string): Type {
  if (name === "object") return { kind: "object", fields: [], rest: undeclared };
  if (name === "array") return { kind: "array", item: unknown, checks: [] };
  return name === "string" || name === "number" || name === "boolean" ? { kind: name, checks: [] } : onlyNull;
}

export function jsonTypeOf(value: unknown): string {
  return value === null ? "null" : Array.isArray(value) ? "array" : typeof value;
}

/** The JSON types of one of a type's alternatives; none where they are not known. */
export function jsonKinds(type: Type): string[] {
  const { kind } = type;
  if (kind === "enum") return type.values.map(jsonTypeOf);
  if (kind === "unknown" || kind === "ref") return [];
  return [kind === "tuple" ? "array" : /^(date|bigint|bytes)$/.test(kind) ? "string" : kind];
}

export function isNothing(type: Type): boolean {
  return type.kind === "enum" && type.values.length === 0;
}

/** Computes a value once. A re-entrant call returns `meanwhile`. */
export function lazy<T>(compute: () => T, meanwhile: T): () => T {
  let started = false;
  let value = meanwhile;
  return () => {
    if (!started) {
      started = true;
      value = compute();
    }
    return value;
  };
}

export function field(name: string, type: Type, required: boolean): Field {
  return { name, required, type: () => type };
}

/** The named object that this one may be printed as an extension of. */
export function baseOf(written: Type, object: ObjectType): NamedType | undefined {
  return written.kind === "ref" && object.fields.length > 0 ? written.named : object.base;
}

export function objectOf(fields: readonly Field[]): ObjectType {
  return { kind: "object", fields, rest: "drop" };
}

export function fieldOf(object: ObjectType, name: string): Field | undefined {
  return object.fields.find((candidate) => candidate.name === name);
}

/** The type behind any names. It is still a `ref` where that type is being read. */
export function resolved(type: Type): Type {
  const target = type.kind === "ref" ? type.named.type() : undefined;
  return target ? resolved(target) : type;
}

/** The distinct types that a value may have, with references, unions and `nullable` flattened. */
export function alternatives(type: Type, seen = new Set<Type>()): Type[] {
  const own = resolved(type);
  if (seen.has(own)) return [];
  seen.add(own);
  const choices = own.kind === "nullable" ? [own.inner, onlyNull] : own.kind === "union" ? own.members : undefined;
  return choices?.flatMap((choice) => alternatives(choice, seen)) ?? [own];
}

/** The types directly inside one. */
export function inside(type: Type): readonly Type[] {
  switch (type.kind) {
    case "object": {
      const others = [type.key, type.rest].filter((other) => typeof other === "object");
      return [...type.fields.map((member) => member.type()), ...others];
    }
    case "union":
      return type.members;
    case "nullable":
      return [type.inner];
    case "array":
      return [type.item];
    case "tuple":
      return type.rest ? [...type.items, type.rest] : type.items;
    default:
      return [];
  }
}

export function withDocs<T extends Type>(type: T, docs: Docs | undefined): T {
  return docs && Object.keys(docs).length > 0 ? { ...type, docs: { ...type.docs, ...docs } } : type;
}

export function representing(type: Type, represents: string | undefined): Type {
  return represents === undefined ? type : withDocs(type, { represents });
}

/** Adds a paragraph to the description. */
export function withRemark(type: Type, remark: string): Type {
  const description = type.docs?.description;
  return withDocs(type, { description: description ? `${description.trimEnd()}\n\n${remark}` : remark });
}

/** goats counts keys only where it fills none. */
export function fillsKeys({ fields }: ObjectType): boolean {
  return fields.some((member) => !member.required && member.type().default !== undefined);
}
