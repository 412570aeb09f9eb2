import { own } from "./values.js";

export type Scalar = string | number | boolean | null;

/** Fields, each with its name on the wire. */
export type WireNames = Readonly<Record<string, string>>;

export type ScalarShape =
  "string" | "number" | "integer" | "boolean" | "date" | "bigint" | "bytes" | "file" | "byteStream" | "unknown";

/** The element or the attribute that holds a value. */
export interface XmlNode {
  /** With its prefix. */
  readonly name: string;
  readonly namespace?: string;
  readonly attribute?: boolean;
  /** The items of a list that this element wraps. */
  readonly item?: XmlNode;
  /** Another field has the same name in XML. */
  readonly shared?: boolean;
}

export interface ObjectShape {
  /** Each is a `Shape`. Saying so would slow every user's compiler, and refuse a field named `toString`. */
  readonly fields: Readonly<Record<string, unknown>>;
  /** The shape of other keys, where they are kept. */
  readonly rest?: Shape;
  readonly strict?: boolean;
  /** An `XmlNode` for each field that is not an element of its own name. */
  readonly xml?: Readonly<Record<string, unknown>>;
}

export interface UnionShape {
  readonly union: Shape[];
  readonly tag?: string;
  /** The tag's values for each member. */
  readonly values?: Scalar[][];
  /** The member that an absent tag picks. */
  readonly absent?: number;
}

export interface TupleShape {
  readonly tuple: Shape[];
  readonly required: number;
  readonly rest?: Shape;
}

export type OpenShape =
  | ScalarShape
  | ObjectShape
  | UnionShape
  | { readonly enum: Scalar[] }
  | { readonly nullable: Shape }
  | { readonly array: Shape }
  | TupleShape
  | { readonly record: Shape } /** Only as a field. The default is in its wire form. */
  | { readonly optional: Shape; readonly default?: unknown };

/** A type without its constraints, as data. A function refers to a type that is declared later. */
export type Shape = OpenShape | (() => Shape);

export function open(shape: Shape): OpenShape {
  return typeof shape === "function" ? open(shape()) : shape;
}

/** The shape of a value that is neither absent nor null. */
export function present(shape: Shape): OpenShape {
  const opened = open(shape);
  if (typeof opened === "string") return opened;
  return "optional" in opened ? present(opened.optional) : "nullable" in opened ? present(opened.nullable) : opened;
}

/** A field of an object, or of the first member of a union that has it. */
export function fieldShape(shape: Shape | undefined, name: string): Shape | undefined {
  const opened = shape && present(shape);
  if (typeof opened !== "object") return undefined;
  if ("union" in opened) return opened.union.map((member) => fieldShape(member, name)).find(Boolean);
  return "fields" in opened ? (own(opened.fields, name) as Shape | undefined) : undefined;
}

export function isList(shape: Shape): boolean {
  const opened = present(shape);
  return typeof opened === "object" && ("array" in opened || "tuple" in opened);
}

export function isKeyed(shape: Shape): boolean {
  const opened = present(shape);
  return typeof opened === "object" && ("fields" in opened || "record" in opened || "tag" in opened);
}
