import { readBigint, readBytes, readDate, writeBytes, writeDate } from "./scalars.js";
import { open } from "./shape.js";
import { newRun, taggedIndex, trialOf } from "./trials.js";
import { isRecord, keepSparseFor, own } from "./values.js";
import type { Kinds, ScalarKind, Visit } from "./walk.js";

export const date: ScalarKind = (value, reads) => (reads ? readDate(value) : writeDate(value));

export const bigint: ScalarKind = (value, reads) =>
  reads ? readBigint(value) : typeof value === "bigint" ? String(value) : undefined;

export const bytes: ScalarKind = (value, reads) =>
  reads ? readBytes(value) : value instanceof Uint8Array ? writeBytes(value) : undefined;

export const file: ScalarKind = (value) => (typeof value === "object" && value ? value : undefined);

export const byteStream = file;

export const tuples: NonNullable<Kinds["tuples"]> = ({ tuple, required, rest }, { length }) =>
  length >= required && (rest || length <= tuple.length) ? (index) => tuple[index] ?? rest ?? "unknown" : undefined;

export const records: NonNullable<Kinds["records"]> = ({ fields, rest }, value, copy) => {
  const names = Object.keys(fields);
  keepSparseFor(copy, names);
  if (!rest) return names;
  if (value instanceof Map)
    throw new TypeError("A Map would be sent empty. Give Object.fromEntries(map) for a record.");
  const given = Object.keys(value);
  keepSparseFor(copy, given);
  return names.length === 0 ? given : names.concat(given.filter((name) => !Object.hasOwn(fields, name)));
};

export const unions: NonNullable<Kinds["unions"]> = (visitPlain, mismatch, kinds, direction) => {
  const visit: Visit = (value, anyShape) => {
    const shape = open(anyShape);
    if (typeof shape !== "object" || !("union" in shape)) return visitPlain(value, shape);
    const member = shape.tag !== undefined && isRecord(value) && shape.union[taggedIndex(shape, own(value, shape.tag))];
    if (member) return visit(value, member);
    const result = trialOf(shape)(value, run);
    return result === undefined ? mismatch(value) : result;
  };
  const run = newRun(kinds, direction, visit);
  return visit;
};
