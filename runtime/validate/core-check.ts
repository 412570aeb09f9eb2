import { isBinaryOrDate, type Key, type Values } from "../wire/values.js";

export interface Problem {
  readonly path: readonly Key[];
  readonly name: string;
  /** Follows the path in a sentence: "must be at most 100". */
  readonly text: string;
  /** The design's own wording, which stands alone. */
  readonly message: string | undefined;
}

/** Checks a value and gives its clean copy. Once it has reported a problem, its result means nothing. */
export type ReaderOn<C> = (input: unknown, check: C, key?: Key) => unknown;

/**
 * Collects the problems of one value. Generated validators call it only to step into a value, and on a failure.
 *
 * A bundler keeps every method of a class, and a browser gets this one with any schema. So what only some types need
 * is a function in `keys.ts` or `unions.ts`.
 */
export class CoreCheck {
  /** @internal */
  declare readonly problems: Problem[];
  /** No more problems are wanted, so loops stop. */
  declare full: boolean;
  /** Grows with every problem, also past the limit. */
  declare count: number;
  /** @internal How many unions are trying a member. Meanwhile problems are only counted. */
  declare trials: number;
  /** @internal The work done so far, by which a union tells a long trial. */
  declare steps: number;
  /** @internal How many values defaults have added, where they are counted. */
  declare filled: number;
  /** @internal How many steps into the value the last problem lay. */
  declare failedAt: number;
  /** @internal The outcomes of long trials, by reader and input. */
  declare tried: Map<object, Map<unknown, unknown>> | undefined;
  /** Holds `depth` steps. It starts with room for a few, because growing an array costs more than reading a field. */
  declare private readonly path: (Key | undefined)[];
  /** @internal */
  declare depth: number;
  declare private readonly limit: number;

  /** @internal V8 runs field initializers slowly for a subclass, and a server makes one for each request. */
  constructor(limit: number) {
    this.problems = [];
    this.full = false;
    this.count = this.trials = this.steps = this.filled = this.failedAt = this.depth = 0;
    this.tried = undefined;
    this.path = [undefined, undefined, undefined, undefined];
    this.limit = limit;
  }

  /** Steps into an object. Call `leave` or `done` afterwards. */
  object(input: unknown, key: Key | undefined, message?: string): input is Values {
    if (this.full) return false;
    // A codec may decode to a date or to bytes, which are no objects to the design.
    if (typeof input !== "object" || input === null || Array.isArray(input) || isBinaryOrDate(input)) {
      this.type(key, input, "an object", message);
      return false;
    }
    this.steps++;
    this.path[this.depth++] = key;
    return true;
  }

  /** Steps into an array. Call `leave` or `done` afterwards. */
  array(input: unknown, key: Key | undefined, message?: string): input is unknown[] {
    if (this.full) return false;
    if (!Array.isArray(input)) {
      this.type(key, input, "an array", message);
      return false;
    }
    this.steps += 1 + input.length;
    this.path[this.depth++] = key;
    return true;
  }

  /** @internal Steps into a value of any type. */
  enter(key: Key | undefined): void {
    this.path[this.depth++] = key;
  }

  /** @internal */
  pathTo(key: Key | undefined, tail: readonly Key[] = []): Key[] {
    return [...this.path.slice(0, this.depth), key, ...tail].filter((step) => step !== undefined);
  }

  leave(): void {
    this.depth--;
  }

  /** `leave`, for a reader that has nothing left to do but return its output. */
  done(output: unknown): unknown {
    this.depth--;
    return output;
  }

  /** `tail` is the path from the key to the problem. */
  fail(key: Key | undefined, name: string, text: string, message?: string, tail?: readonly Key[]): void {
    this.count++;
    if (this.full) return;
    this.failedAt = this.depth;
    if (this.trials === 0) this.problems.push({ path: this.pathTo(key, tail), name, text, message });
    this.full = this.trials > 0 || this.problems.length >= this.limit;
  }

  /** Reports a value that is absent or of another type. */
  type(key: Key | undefined, value: unknown, expected: string, message?: string): void {
    // A union's trials fail by the million, and nobody reads why.
    if (this.trials > 0) this.fail(key, "", "");
    else if (value === undefined) this.fail(key, "missing_field", "is missing", message);
    else this.fail(key, "invalid_field_type", `must be ${expected}`, message);
  }

  /** Reports a value that is absent or none of an enum's. */
  choice(key: Key | undefined, value: unknown, expected: string, message?: string): void {
    if (value === undefined) this.type(key, value, expected, message);
    else this.fail(key, "invalid_enum_value", `must be ${expected}`, message);
  }

  /** Reports a value that is no safe integer. */
  integer(key: Key | undefined, value: unknown, message?: string): void {
    if (!Number.isInteger(value)) this.type(key, value, "an integer", message);
    else this.fail(key, "invalid_range", `must be within ±${Number.MAX_SAFE_INTEGER}`, message);
  }
}
