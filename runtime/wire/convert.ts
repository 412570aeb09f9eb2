import { bigint, bytes, byteStream, file, records, tuples, unions } from "./kinds.js";
import { readDate, writeDate } from "./quick-dates.js";
import type { Shape } from "./shape.js";
import { newRun, trialOf } from "./trials.js";
import { pathText, type Key } from "./values.js";
import { walk, type Direction, type ScalarKind } from "./walk.js";

/** Gives a value's wire form, or throws a `ShapeError`. */
export type Encoder = (value: unknown) => unknown;

/** A value that does not fit its type. The path grows as the error travels outwards. */
export class ShapeError extends Error {
  readonly path: Key[];

  constructor(problem: string, path: Key[] = []) {
    super(problem);
    this.path = path;
  }

  describe(root: string): string {
    return `${pathText(root, this.path)} ${this.message}`;
  }
}

const date: ScalarKind = (value, reads) => (reads ? readDate(value) : writeDate(value));
const allKinds = { date, bigint, bytes, file, byteStream, records, tuples, unions };

const read = (value: unknown, shape: Shape): unknown => convert(value, shape, "read");

/**
 * Converts between a value and its wire form, keeping only designed fields. Throws a `ShapeError`.
 * `isOwn` says that nobody else holds `root`, so what is read may keep its arrays.
 */
export function convert(root: unknown, shape: Shape, direction: Direction, isOwn = false): unknown {
  // An encoder comes here for each item of a long list, and a walk takes longer to set up than the trial to run.
  if (isOwn || direction === "write" || (typeof shape === "object" && "union" in shape && shape.tag === undefined)) {
    const result = trialOf(shape)(root, newRun(allKinds, direction, read));
    if (result !== undefined) return result;
  }
  return walk(allKinds, root, shape, direction, (problem, path) => new ShapeError(problem, path));
}
