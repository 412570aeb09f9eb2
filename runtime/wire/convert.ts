import { bigint, bytes, byteStream, date, file, tuples, unions } from "./kinds.js";
import type { Shape } from "./shape.js";
import { pathText, type Key } from "./values.js";
import { walk, type Direction } from "./walk.js";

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

const allKinds = { date, bigint, bytes, file, byteStream, tuples, unions };

/** Converts between a value and its wire form, keeping only designed fields. Throws a `ShapeError`. */
export function convert(root: unknown, shape: Shape, direction: Direction): unknown {
  return walk(allKinds, root, shape, direction, (problem, path) => new ShapeError(problem, path));
}
