import { isServiceError } from "../errors/service-error.js";
import { KeyLists } from "../wire/hidden-classes.js";
import { tooManyDefaults } from "../wire/objects.js";
import { readBytes } from "../wire/quick-bytes.js";
import { readDate } from "../wire/quick-dates.js";
import { readBigint } from "../wire/scalars.js";
import { own, pathText, type Key, type Values } from "../wire/values.js";
import { CoreCheck } from "./core-check.js";
import { copyRecord, keepOthers, readOpen, refuseOthers, reuseRecord } from "./keys.js";
import { runRefinement, stepPart, type Refinement, type StepPart } from "./refinement.js";
import { timeHint } from "./time-hint.js";
import { recursive, union } from "./unions.js";

export type { Problem } from "./core-check.js";

/** Checks a wire value and gives what the service sees. Once it has reported a problem, its result means nothing. */
export type Reader = (input: unknown, check: Check, key?: Key) => unknown;

const dateFormat = { test: (text: string): boolean => readDate(text) !== undefined };

/** What a server's validators call. The released ones call all of it as methods. */
export class Check extends CoreCheck {
  /** @internal A collection that finds no instance of a class drops all code that was optimized for it. */
  static readonly kept: Check = new Check(0, []);
  /** @internal The value is a result, which a service gives with no need of a `preprocess` or a `catch`. */
  declare isResult: boolean;
  /** @internal The input's records may become the output's. */
  declare reusesRecords: boolean;
  /** @internal How many values the defaults of wide objects may add to a payload, or 0 for any number. */
  declare mostFilled: number;
  declare private readonly refinements: readonly Refinement[];
  /** A body has room for 350,000 empty byte strings, and each would take 200 bytes. */
  declare private noBytes: Uint8Array | undefined;
  declare private keyLists: KeyLists | undefined;

  /** @internal */
  constructor(limit: number, refinements: readonly Refinement[]) {
    super(limit);
    this.refinements = refinements;
    this.isResult = this.reusesRecords = false;
    this.noBytes = this.keyLists = undefined;
    this.mostFilled = 0;
  }

  date(value: unknown, key: Key | undefined, message?: string): Date | undefined {
    const date = readDate(value);
    if (date) return date;
    const hint = typeof value === "string" && this.trials === 0 ? timeHint(value, dateFormat) : "";
    this.#malformed(key, value, `a date and time such as 2030-01-31T09:30:00Z${hint}`, message);
    return undefined;
  }

  bigint(value: unknown, key: Key | undefined, message?: string): bigint | undefined {
    const integer = readBigint(value);
    if (integer === undefined) this.type(key, value, "an integer of at most 1000 digits, in a string", message);
    return integer;
  }

  bytes(value: unknown, key: Key | undefined, message?: string): Uint8Array | undefined {
    const bytes = value === "" ? (this.noBytes ??= new Uint8Array()) : readBytes(value);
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

  refuseOthers(input: Values, known: ReadonlySet<string>, message?: string): void {
    refuseOthers(this, input, known, message);
  }

  keepOthers(input: Values, output: Values, read: Reader, known?: ReadonlySet<string>, readKey?: Reader): void {
    keepOthers<Check>(this, input, output, read, known, readKey);
  }

  record(input: Values, read: Reader, readKey?: Reader): Values {
    if (!readKey && this.#mayReuse(input)) return reuseRecord<Check>(this, input, read);
    return copyRecord<Check>(this, input, read, readKey);
  }

  /** Gives an open object, from the `fields` that have been read and the input's other keys. */
  withOthers(input: Values, fields: Values, read: Reader, known: ReadonlySet<string>): Values {
    return readOpen<Check>(
      this,
      input,
      fields,
      read,
      known,
      this.#mayReuse(input) ? (this.keyLists ??= new KeyLists()) : undefined,
    );
  }

  /** Counts a default, which costs its sender nothing, as this many values. */
  fill(value: unknown, count = 1): unknown {
    if (!this.full && (this.filled += count) > this.mostFilled && this.mostFilled > 0)
      throw tooManyDefaults(this.mostFilled);
    return value;
  }

  union(
    input: unknown,
    key: Key | undefined,
    members: readonly Reader[],
    expected: string,
    message?: string,
    needs?: readonly (string | undefined)[],
  ): unknown {
    return union<Check>(this, input, key, members, expected, message, needs);
  }

  recursive(read: Reader, input: unknown, key: Key | undefined): unknown {
    return recursive<Check>(this, read, input, key);
  }

  /** Runs a closure of the design, and gives the value that it leaves. */
  refine<T>(index: number, value: T, key: Key | undefined, part?: StepPart): T {
    if (this.full) return value;
    try {
      const refined = runRefinement(stepPart(this.refinements[index], part), value);
      for (const { path, message, detail } of refined.issues) {
        // A part of a step runs only on `undefined`.
        if (part && path.length === 0) this.fail(key, "missing_field", "is missing", message);
        else this.fail(key, "invalid_value", detail ? `is not valid (${detail})` : "is not valid", message, path);
      }
      return refined.value as T;
    } catch (cause) {
      if (isServiceError(cause)) throw cause;
      const place = pathText(this.isResult ? "result" : "payload", this.pathTo(key));
      throw new Error(`A closure of the design threw at ${place}: ${String(cause)}`, { cause });
    }
  }

  /** Sets an absent field to what its steps make of `undefined`. */
  absent(index: number, output: Values, name: string): void {
    const value = this.isResult ? undefined : this.refine<unknown>(index, undefined, name, "whole");
    if (value !== undefined) output[name] = value;
  }

  /** Runs a closure on a field that may be absent. As in Zod, it cannot fill an absent one. */
  refineField(index: number, output: Values, name: string): void {
    const value = own(output, name);
    const refined = this.refine(index, value, name);
    if (value !== undefined) output[name] = refined;
  }

  #mayReuse(input: Values): boolean {
    return (
      this.reusesRecords && Object.getPrototypeOf(input) === Object.prototype && !Object.hasOwn(input, "__proto__")
    );
  }

  #malformed(key: Key | undefined, value: unknown, expected: string, message: string | undefined): void {
    if (typeof value === "string") this.fail(key, "invalid_format", `must be ${expected}`, message);
    else this.type(key, value, expected, message);
  }
}
