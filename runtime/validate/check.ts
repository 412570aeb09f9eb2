import { readBigint, readBytes, readDate } from "../wire/scalars.js";
import { isBinaryOrDate, own, type Key, type Values } from "../wire/values.js";
import { runRefinement, type Refinement } from "./refinement.js";
import { timeHint } from "./time-hint.js";

/** Checks a wire value and gives what the service sees. Once it has reported a problem, its result means nothing. */
export type Reader = (input: unknown, check: Check, key?: Key) => unknown;

export interface Problem {
  readonly path: readonly Key[];
  readonly name: string;
  /** Follows the path in a sentence: "must be at most 100". */
  readonly text: string;
  /** The design's own wording, which stands alone. */
  readonly message: string | undefined;
}

const noFit = Symbol("no member fits");

/** Trials that take fewer steps are cheaper to repeat than to remember. */
const stepsWorthRemembering = 16;

const dateFormat = { test: (text: string): boolean => readDate(text) !== undefined };

/** Collects the problems of one value. Generated validators call it only to step into a value, and on a failure. */
export class Check {
  readonly problems: Problem[] = [];
  /** No more problems are wanted, so loops stop. */
  full = false;
  /** Grows with every problem, also past the limit. */
  count = 0;
  /** Holds `#depth` steps. It starts with room for a few, because growing an array costs more than reading a field. */
  readonly #path: (Key | undefined)[] = [undefined, undefined, undefined, undefined];
  #depth = 0;
  readonly #limit: number;
  readonly #refinements: readonly Refinement[];
  #trials = 0;
  #steps = 0;
  #tried: Map<Reader, Map<unknown, unknown>> | undefined;

  constructor(limit: number, refinements: readonly Refinement[]) {
    this.#limit = limit;
    this.#refinements = refinements;
  }

  /** Steps into an object. Call `leave` or `done` afterwards. */
  object(input: unknown, key: Key | undefined, message?: string): input is Values {
    if (this.full) return false;
    // A codec may decode to a date or to bytes, which are no objects to the design.
    if (typeof input !== "object" || input === null || Array.isArray(input) || isBinaryOrDate(input)) {
      this.type(key, input, "an object", message);
      return false;
    }
    this.#steps++;
    this.#path[this.#depth++] = key;
    return true;
  }

  /** Steps into an array. Call `leave` or `done` afterwards. */
  array(input: unknown, key: Key | undefined, message?: string): input is unknown[] {
    if (this.full) return false;
    if (!Array.isArray(input)) {
      this.type(key, input, "an array", message);
      return false;
    }
    this.#steps += 1 + input.length;
    this.#path[this.#depth++] = key;
    return true;
  }

  leave(): void {
    this.#depth--;
  }

  /** `leave`, for a reader that has nothing left to do but return its output. */
  done(output: unknown): unknown {
    this.#depth--;
    return output;
  }

  fail(key: Key | undefined, name: string, text: string, message?: string): void {
    this.#report(key, name, text, message);
  }

  /** Reports a value that is absent or of another type. */
  type(key: Key | undefined, value: unknown, expected: string, message?: string): void {
    // A union's trials fail by the million, and nobody reads why.
    if (this.#trials > 0) this.fail(key, "", "");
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

  date(value: unknown, key: Key | undefined, message?: string): Date | undefined {
    const date = readDate(value);
    if (date) return date;
    const hint = typeof value === "string" && this.#trials === 0 ? timeHint(value, dateFormat) : "";
    this.#malformed(key, value, `a date and time such as 2030-01-31T09:30:00Z${hint}`, message);
    return undefined;
  }

  bigint(value: unknown, key: Key | undefined, message?: string): bigint | undefined {
    const integer = readBigint(value);
    if (integer === undefined) this.type(key, value, "an integer of at most 1000 digits, in a string", message);
    return integer;
  }

  bytes(value: unknown, key: Key | undefined, message?: string): Uint8Array | undefined {
    const bytes = readBytes(value);
    if (!bytes) this.#malformed(key, value, "padded base64", message);
    return bytes;
  }

  file(value: unknown, key: Key | undefined, message?: string): Blob | undefined {
    if (value instanceof Blob) return value;
    this.type(key, value, "a file", message);
    return undefined;
  }

  byteStream(value: unknown, key: Key | undefined, message?: string): object | undefined {
    if (value instanceof ReadableStream || value instanceof Blob) return value;
    this.type(key, value, "a stream of bytes", message);
    return undefined;
  }

  /** Reports each key of a strict object that is not among the known ones. */
  refuseOthers(input: Values, known: ReadonlySet<string>, message?: string): void {
    for (const key of this.#keys(input)) {
      if (this.full) return;
      if (!known.has(key)) this.fail(key, "unknown_field", "is not a known field", message);
    }
  }

  /** Reads the keys that are not among the known ones into the output. */
  keepOthers(input: Values, output: Values, read: Reader, known?: ReadonlySet<string>, readKey?: Reader): void {
    for (const key of this.#keys(input)) {
      if (this.full) return;
      if (key === "__proto__" || known?.has(key) || input[key] === undefined) continue;
      const before = this.count;
      const outputKey = readKey ? String(readKey(key, this, key)) : key;
      if (this.count === before && outputKey !== "__proto__") output[outputKey] = read(input[key], this, key);
    }
  }

  /** Reads a value as the first member that fits it. */
  union(input: unknown, key: Key | undefined, members: readonly Reader[], expected: string, message?: string): unknown {
    if (this.full) return undefined;
    for (const member of input === undefined ? [] : members) {
      const output = this.#try(member, input);
      if (output !== noFit) return output;
    }
    if (input === undefined) this.type(key, input, expected, message);
    else this.fail(key, "invalid_value", `must be ${expected}`, message);
    return undefined;
  }

  /** Reads a recursive type, which a union may try at every level of one value. */
  recursive(read: Reader, input: unknown, key: Key | undefined): unknown {
    if (this.#trials === 0 || this.full) return read(input, this, key);
    const output = this.#try(read, input);
    if (output === noFit) this.fail(key, "invalid_value", "is not valid");
    return output;
  }

  /** Runs a closure of the design, and gives the value that it leaves. */
  refine<T>(index: number, value: T, key: Key | undefined): T {
    if (this.full) return value;
    const refined = runRefinement(this.#refinements[index], value);
    for (const { path, message } of refined.issues) this.#report(key, "invalid_value", "is not valid", message, path);
    return refined.value as T;
  }

  /** Runs a closure on a field that may be absent. As in Zod, it cannot fill an absent one. */
  refineField(index: number, output: Values, name: string): void {
    const value = own(output, name);
    const refined = this.refine(index, value, name);
    if (value !== undefined) output[name] = refined;
  }

  #keys(input: Values): string[] {
    const keys = Object.keys(input);
    this.#steps += keys.length;
    return keys;
  }

  /** Long trials are remembered, or a recursive union would take time in 2 to its depth. */
  #try(member: Reader, input: unknown): unknown {
    const isNested = this.#trials > 0 && typeof input === "object";
    const start = ++this.#steps;
    const known = isNested ? this.#tried?.get(member)?.get(input) : undefined;
    if (known !== undefined) return known;

    const before = this.count;
    this.#trials++;
    let output = member(input, this);
    this.#trials--;
    if (this.count > before) output = noFit;
    this.count = before;
    this.full = false;

    if (this.#steps - start < stepsWorthRemembering) return output;
    // Until a long trial has failed, nothing is read twice.
    if (output === noFit) this.#tried ??= new Map();
    if (isNested && this.#tried) {
      this.#tried.set(member, (this.#tried.get(member) ?? new Map<unknown, unknown>()).set(input, output));
      this.#steps = start;
    }
    return output;
  }

  #malformed(key: Key | undefined, value: unknown, expected: string, message: string | undefined): void {
    if (typeof value === "string") this.fail(key, "invalid_format", `must be ${expected}`, message);
    else this.type(key, value, expected, message);
  }

  #report(key: Key | undefined, name: string, text: string, message: string | undefined, tail?: readonly Key[]): void {
    this.count++;
    if (this.full) return;
    if (this.#trials === 0) {
      const path = [...this.#path.slice(0, this.#depth), key, ...(tail ?? [])].filter((step) => step !== undefined);
      this.problems.push({ path, name, text, message });
    }
    this.full = this.#trials > 0 || this.problems.length >= this.#limit;
  }
}
