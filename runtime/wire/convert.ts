import { readBigint, readBytes, readDate, writeBytes, writeDate } from "./scalars.js";
import { open, present, type ObjectShape, type ScalarShape, type Shape, type UnionShape } from "./shape.js";
import { isRecord, own, pathText, type Key, type Values } from "./values.js";

/**
 * - `read`: wire to value, as a client that outlives the server's version.
 * - `write`: value to wire, as a server: a wrong type is refused, and defaults are filled.
 * - `send`: value to wire, as a client: judging the value and filling defaults are left to the server.
 */
export type Direction = "read" | "write" | "send";

/** A value that does not fit its type. The path grows as the error travels outwards. */
export class Misfit extends Error {
  readonly path: Key[];

  constructor(problem: string, path: Key[] = []) {
    super(problem);
    this.path = path;
  }

  describe(root: string): string {
    return `${pathText(root, this.path)} ${this.message}`;
  }
}

/** Makes a member whose enums know the value beat any member that only has more fields in common with it. */
const unknownEnumCost = 1e6;

/** Gives undefined for a value of another type. */
function convertScalar(value: unknown, shape: ScalarShape, reads: boolean): unknown {
  if (shape === "date") return reads ? readDate(value) : writeDate(value);
  if (shape === "bigint") return reads ? readBigint(value) : typeof value === "bigint" ? String(value) : undefined;
  if (shape === "bytes") return reads ? readBytes(value) : value instanceof Uint8Array ? writeBytes(value) : undefined;
  if (shape === "integer") return Number.isSafeInteger(value) ? value : undefined;
  if (shape === "number") return Number.isFinite(value) ? value : undefined;
  if (shape === "file" || shape === "byteStream") return typeof value === "object" && value ? value : undefined;
  return shape === "unknown" || typeof value === shape ? value : undefined;
}

/** Converts between a value and its wire form, keeping only designed fields. Throws a `Misfit`. */
export function convert(root: unknown, rootShape: Shape, direction: Direction): unknown {
  const reads = direction === "read";
  const tried = new Map<UnionShape, Map<unknown, [result: unknown, score: number]>>();
  let problem = "";
  let path: Key[] = [];
  let score = 0;
  let trials = 0;

  // Every visitor gives undefined for a misfit, since throwing would make trying a union's members slow.
  function misfit(value: unknown): unknown {
    const isSendable = typeof value === "number" ? Number.isFinite(value) : typeof value !== "bigint";
    if (direction === "send" && trials === 0 && isSendable) return value;
    problem = value === undefined ? "is missing" : "is not of the designed type";
    path = [];
    return undefined;
  }

  function visitAt(key: Key, value: unknown, shape: Shape): unknown {
    const result = visit(value, shape);
    if (result === undefined) path.unshift(key);
    return result;
  }

  function visitObject(value: Values, { fields, rest }: ObjectShape): unknown {
    const result: Values = {};
    for (const name of rest ? new Set([...Object.keys(fields), ...Object.keys(value)]) : Object.keys(fields)) {
      const declared = own(fields, name) as Shape | undefined;
      const shape = open(declared ?? rest ?? "unknown");
      const optional = typeof shape === "object" && "optional" in shape ? shape : undefined;
      let item = own(value, name);
      if (reads && optional && item === null && visitStrictly(null, optional.optional) !== null) item = undefined;
      if (name === "__proto__") continue;
      if (item !== undefined) score += declared ? 1 : 0.5;
      else if (optional?.default !== undefined && direction !== "send") {
        const fallback = structuredClone(optional.default);
        result[name] = reads ? visit(fallback, shape) : fallback;
        continue;
      } else if (optional || !declared || (direction === "send" && trials === 0)) continue;
      if ((result[name] = visitAt(name, item, shape)) === undefined) return undefined;
    }
    return result;
  }

  function visitStrictly(value: unknown, shape: Shape): unknown {
    trials++;
    const result = visit(value, shape);
    trials--;
    return result;
  }

  /** The member that keeps the most of the value wins. Remembering makes a recursive union take linear time. */
  function bestMember(value: unknown, shape: UnionShape): unknown {
    const seen = tried.get(shape) ?? new Map<unknown, [unknown, number]>();
    const before = score;
    let best = seen.get(value);
    if (!best) {
      best = [undefined, -Infinity];
      for (const member of shape.union) {
        score = 0;
        const result = visitStrictly(value, member);
        if (result !== undefined && score > best[1]) best = [result, score];
      }
      tried.set(shape, seen.set(value, best));
    }
    score = before + (best[0] === undefined ? -unknownEnumCost : best[1]);
    return best[0];
  }

  function visitUnion(value: unknown, shape: UnionShape): unknown {
    if (shape.tag === undefined) {
      const result = bestMember(value, shape);
      return result !== undefined ? result : reads && value !== null && value !== undefined ? value : misfit(value);
    }
    if (!isRecord(value)) return misfit(value);
    const tag = own(value, shape.tag);
    const index = tag === undefined ? shape.absent : shape.values?.findIndex((tags) => tags.includes(tag as string));
    const member = shape.union[index ?? -1];
    if (member) return visit(value, member);
    score -= unknownEnumCost;
    return reads && tag !== undefined ? value : misfit(value);
  }

  function visit(value: unknown, anyShape: Shape): unknown {
    const shape = open(anyShape);
    if (typeof shape === "string") {
      const result = convertScalar(value, shape, reads);
      return result === undefined ? misfit(value) : result;
    }
    if ("optional" in shape) return visit(value, shape.optional);
    if ("nullable" in shape) return value === null ? null : visit(value, present(shape));
    if ("union" in shape) return visitUnion(value, shape);
    if ("enum" in shape) {
      if (shape.enum.includes(value as string)) return value;
      score -= unknownEnumCost;
      const isAlike = typeof value !== "object" && shape.enum.some((known) => typeof known === typeof value);
      return isAlike ? value : misfit(value);
    }
    // Go writes an empty slice or map as null.
    const isEmpty = reads && value === null && trials === 0;
    if ("fields" in shape) return isRecord(value) ? visitObject(value, shape) : misfit(value);
    if ("record" in shape) {
      return isEmpty ? {} : isRecord(value) ? visitObject(value, { fields: {}, rest: shape.record }) : misfit(value);
    }
    const { tuple = [], required = 0, rest } = "tuple" in shape ? shape : { rest: shape.array };
    if (isEmpty && required === 0) return [];
    if (!Array.isArray(value) || value.length < required || (!rest && value.length > tuple.length))
      return misfit(value);
    const items: unknown[] = [];
    for (const item of value as unknown[]) {
      const result = visitAt(items.length, item, tuple[items.length] ?? rest ?? "unknown");
      if (result === undefined) return undefined;
      items.push(result);
    }
    return items;
  }

  const result = visit(root, rootShape);
  if (result === undefined && (root !== undefined || direction !== "send")) throw new Misfit(problem, path);
  return result;
}
