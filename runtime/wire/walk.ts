import { open, type ObjectShape, type Shape, type TupleShape, type UnionShape } from "./shape.js";
import { isRecord, own, type Key, type Values } from "./values.js";

/**
 * - `read`: wire to value, as a client that outlives the server's version.
 * - `write`: value to wire, as a server: a wrong type is refused, and defaults are filled.
 * - `send`: value to wire, as a client: judging the value and filling defaults are left to the server.
 */
export type Direction = "read" | "write" | "send";

/** Gives undefined for a mismatch. */
export type Visit = (value: unknown, shape: Shape) => unknown;

export type OnMismatch = (value: unknown) => unknown;

/** Gives undefined for a value of another type. */
export type ScalarKind = (value: unknown, reads: boolean) => unknown;

/** The kinds of value beyond JSON's own. A client's bundle holds only those that its design has. */
export interface Kinds {
  readonly date?: ScalarKind;
  readonly bigint?: ScalarKind;
  readonly bytes?: ScalarKind;
  readonly file?: ScalarKind;
  readonly byteStream?: ScalarKind;
  /** Gives the shape of each item, or undefined for a list of the wrong length. */
  readonly tuples?: (shape: TupleShape, list: readonly unknown[]) => ((index: number) => Shape) | undefined;
  /** Gives the names to visit in an object whose keys may be numbers, or the peer's own, and readies its copy. */
  readonly records?: (shape: ObjectShape, value: Values, copy: Values) => string[];
  /** Wraps the visitor of all other shapes. */
  readonly unions?: (visit: Visit, mismatch: OnMismatch, kinds: Kinds, direction: Direction) => Visit;
}

type PlainShape = Exclude<Shape, UnionShape | (() => Shape)>;

/** Converts between a value and its wire form, keeping only designed fields. Throws what `refuse` makes. */
export function walk(
  kinds: Kinds,
  root: unknown,
  rootShape: Shape,
  direction: Direction,
  refuse: (problem: string, path: Key[]) => Error,
): unknown {
  const reads = direction === "read";
  const sends = direction === "send";
  let culprit: unknown;
  let path: Key[] = [];

  const mismatch: OnMismatch = (value) => {
    // Any other value would reach the server as something else, or with fields that the design does not have.
    const isSendable =
      value === null || typeof value === "string" || typeof value === "boolean" || Number.isFinite(value);
    culprit = value;
    path = [];
    return sends && isSendable ? value : undefined;
  };

  const visitAt = (key: Key, value: unknown, shape: Shape): unknown => {
    const result = visit(value, shape);
    if (result === undefined) path.unshift(key);
    return result;
  };

  const visitObject = (value: Values, whole: ObjectShape): unknown => {
    const { fields, rest } = whole;
    const result: Values = {};
    for (const name of kinds.records?.(whole, value, result) ?? Object.keys(fields)) {
      const declared = own(fields, name) as Shape | undefined;
      const shape = open(declared ?? rest ?? "unknown");
      const { optional, default: fallback } = shape as { optional?: Shape; default?: unknown };
      let item = own(value, name);
      if (reads && optional && item === null && visit(null, optional) !== null) item = undefined;
      if (name === "__proto__") continue;
      if (item === undefined && fallback !== undefined && !sends) {
        // Far quicker than structuredClone.
        item = JSON.parse(JSON.stringify(fallback));
        result[name] = reads ? visit(item, shape) : item;
      } else if (item !== undefined || (declared && !optional && !sends)) {
        if ((result[name] = visitAt(name, item, shape)) === undefined) return undefined;
      }
    }
    return result;
  };

  const visitPlain: Visit = (value, anyShape) => {
    const shape = open(anyShape) as PlainShape;
    if (typeof shape === "string") {
      const kind = kinds[shape as "date"];
      if (kind) return kind(value, reads) ?? mismatch(value);
      const fits =
        shape === "integer"
          ? Number.isSafeInteger(value)
          : shape === "number"
            ? Number.isFinite(value)
            : shape === "unknown"
              ? value !== undefined
              : typeof value === shape;
      return fits ? value : mismatch(value);
    }
    if ("optional" in shape) return visit(value, shape.optional);
    if ("nullable" in shape) return value === null ? null : visit(value, shape.nullable);
    if ("enum" in shape)
      return shape.enum.some((known) => known === value || (known !== null && typeof known === typeof value))
        ? value
        : mismatch(value);
    if ("fields" in shape) return isRecord(value) ? visitObject(value, shape) : mismatch(value);
    // Go writes an empty slice or map as null.
    const isEmpty = reads && value === null;
    if ("record" in shape) return visitPlain(isEmpty ? {} : value, { fields: {}, rest: shape.record });
    const list = isEmpty ? [] : value;
    const shapeAt = Array.isArray(list) && ("array" in shape ? () => shape.array : kinds.tuples?.(shape, list));
    if (!shapeAt) return mismatch(value);
    const items = [...(list as unknown[])];
    for (let index = 0; index < items.length; index++) {
      if ((items[index] = visitAt(index, items[index], shapeAt(index))) === undefined) return undefined;
    }
    return items;
  };

  const visit = kinds.unions?.(visitPlain, mismatch, kinds, direction) ?? visitPlain;
  const result = visit(root, rootShape);
  if (result !== undefined || (sends && root === undefined)) return result;
  throw refuse(culprit === undefined ? "is missing" : "is not of the designed type", path);
}
