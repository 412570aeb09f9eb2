import { readBigint, readBytes, readDate, writeBytes, writeDate } from "./scalars.js";
import { open, type OpenShape, type UnionShape } from "./shape.js";
import { isBinaryOrDate, isRecord, own, type Values } from "./values.js";
import type { Kinds, Misfits, ScalarKind, Visit } from "./walk.js";

export const date: ScalarKind = (value, reads) => (reads ? readDate(value) : writeDate(value));

export const bigint: ScalarKind = (value, reads) =>
  reads ? readBigint(value) : typeof value === "bigint" ? String(value) : undefined;

export const bytes: ScalarKind = (value, reads) =>
  reads ? readBytes(value) : value instanceof Uint8Array ? writeBytes(value) : undefined;

export const file: ScalarKind = (value) => (typeof value === "object" && value ? value : undefined);

export const byteStream = file;

export const tuples: NonNullable<Kinds["tuples"]> = ({ tuple, required, rest }, { length }) =>
  length >= required && (rest || length <= tuple.length) ? (index) => tuple[index] ?? rest ?? "unknown" : undefined;

/** Makes a member whose enums know the value beat any member that only has more fields in common with it. */
const unknownEnumCost = 1e6;

/** Trials that take fewer steps are cheaper to repeat than to remember. */
const stepsWorthRemembering = 32;

type Trial = readonly [result: unknown, score: number];

/** Visits unions, and scores every other shape by how much of the value it keeps. */
export function unions(visitPlain: Visit, misfit: Misfits, reads: boolean): Visit {
  let tried: Map<OpenShape, Map<unknown, Trial>> | undefined;
  let score = 0;
  let steps = 0;

  /** The member that keeps the most of the value wins. */
  function bestMember(value: unknown, shape: UnionShape): unknown {
    const before = score;
    let best: unknown;
    let bestScore = -Infinity;
    for (const member of shape.union) {
      score = 0;
      const result = visit(value, member, true);
      if (result === undefined || score <= bestScore) continue;
      best = result;
      bestScore = score;
      // Only fields add to a score.
      if (score === 0 && typeof value !== "object") break;
    }
    score = before + (best === undefined ? 0 : bestScore);
    return best;
  }

  /** Whether JSON cannot hold a value as it is, so that a member which converts it must beat `unknown`. */
  function needsConverting(value: unknown): boolean {
    if (typeof value !== "object" || value === null) return typeof value === "bigint";
    if (isBinaryOrDate(value)) return true;
    const before = score;
    for (const item of Array.isArray(value) ? (value as unknown[]) : Object.values(value)) {
      visit(item, "unknown", true);
      if (score < before) break;
    }
    const isNeeded = score < before;
    score = before;
    return isNeeded;
  }

  function visitUnion(value: unknown, shape: UnionShape, isTrial?: boolean): unknown {
    let isNewMember: boolean;
    if (shape.tag === undefined) {
      const result = bestMember(value, shape);
      if (result !== undefined) return result;
      isNewMember = value !== null && value !== undefined;
    } else {
      if (!isRecord(value)) return misfit(value, isTrial);
      const tag = own(value, shape.tag);
      const index = tag === undefined ? shape.absent : shape.values?.findIndex((tags) => tags.includes(tag as string));
      const member = shape.union[index ?? -1];
      if (member) return visit(value, member, isTrial);
      isNewMember = tag !== undefined;
    }
    if (!reads || !isNewMember) return misfit(value, isTrial);
    score -= unknownEnumCost;
    return value;
  }

  function visitScored(value: unknown, shape: OpenShape, isTrial?: boolean): unknown {
    if (typeof shape === "object" && "union" in shape) return visitUnion(value, shape, isTrial);
    const result = visitPlain(value, shape, isTrial);
    if (isTrial && !reads && shape === "unknown" && needsConverting(value)) score -= unknownEnumCost;
    if (!isTrial || result === undefined || typeof shape === "string") return result;
    if ("enum" in shape && !shape.enum.includes(value as string)) score -= unknownEnumCost;
    if (!("fields" in shape || "record" in shape)) return result;
    if (isBinaryOrDate(value as object)) return undefined;
    for (const name of Object.keys(result as Values)) {
      const given = own(value as Values, name);
      // A default that stands in for the value, or for its null, keeps nothing of it.
      if (given === undefined || (given === null && (result as Values)[name] !== null)) continue;
      score += "fields" in shape && Object.hasOwn(shape.fields, name) ? 1 : 0.5;
    }
    return result;
  }

  /** Remembers long trials, so that a recursive union takes linear time. */
  const visit: Visit = (value, anyShape, isTrial) => {
    const shape = open(anyShape);
    const start = ++steps;
    if (!isTrial || typeof value !== "object") return visitScored(value, shape, isTrial);
    const known = tried?.get(shape)?.get(value);
    if (known) {
      score += known[1];
      return known[0];
    }
    const before = score;
    const result = visitScored(value, shape, isTrial);
    if (steps - start >= stepsWorthRemembering) {
      tried ??= new Map();
      tried.set(shape, (tried.get(shape) ?? new Map<unknown, Trial>()).set(value, [result, score - before]));
      steps = start;
    }
    return result;
  };
  return visit;
}
