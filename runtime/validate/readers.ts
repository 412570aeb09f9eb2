// Readers of the commonest types, so that a generated validator takes one line for each such field.
// Keep them separate functions: a bundler then drops the ones that a design does not use.
import { convert } from "../wire/convert.js";
import { rowPicker, type FieldRow } from "../wire/fields.js";
import type { Shape } from "../wire/shape.js";
import { isRecord, own, type Key, type Values } from "../wire/values.js";
import type { Check, Reader } from "./check.js";
import type { CoreCheck } from "./core-check.js";
import { isLonger, isShorter } from "./measure.js";

export function string(input: unknown, check: CoreCheck, key?: Key): unknown {
  if (typeof input !== "string") check.type(key, input, "a string");
  return input;
}

export function boolean(input: unknown, check: CoreCheck, key?: Key): unknown {
  if (typeof input !== "boolean") check.type(key, input, "a boolean");
  return input;
}

export function number(input: unknown, check: CoreCheck, key?: Key): unknown {
  if (!Number.isFinite(input)) check.type(key, input, "a number");
  return input;
}

export function integer(input: unknown, check: CoreCheck, key?: Key): unknown {
  if (!Number.isSafeInteger(input)) check.integer(key, input);
  return input;
}

export function anything(input: unknown, check: CoreCheck, key?: Key): unknown {
  if (input === undefined) check.type(key, input, "a value");
  return input;
}

// The next three only test for a good value and leave the rest to a helper, so that the engine inlines them.

/** A string of `min` to `max` characters, each of which takes one or two code units. */
export function stringBetween(
  input: unknown,
  check: CoreCheck,
  key: Key | undefined,
  min: number,
  max: number,
): unknown {
  if (typeof input === "string" && input.length <= max && input.length >= min * 2) return input;
  return checkLength(input, check, key, min, max);
}

export function numberBetween(
  input: unknown,
  check: CoreCheck,
  key: Key | undefined,
  min: number,
  max: number,
): unknown {
  if (Number.isFinite(input) && (input as number) >= min && (input as number) <= max) return input;
  return Number.isFinite(input) ? failRange(input as number, check, key, min, max) : number(input, check, key);
}

export function integerBetween(
  input: unknown,
  check: CoreCheck,
  key: Key | undefined,
  min: number,
  max: number,
): unknown {
  if (Number.isSafeInteger(input) && (input as number) >= min && (input as number) <= max) return input;
  return Number.isSafeInteger(input) ? failRange(input as number, check, key, min, max) : integer(input, check, key);
}

function checkLength(input: unknown, check: CoreCheck, key: Key | undefined, min: number, max: number): unknown {
  if (typeof input !== "string") return string(input, check, key);
  if (isLonger(input, max)) check.fail(key, "invalid_length", `must have at most ${characters(max)}`);
  else if (isShorter(input, min)) check.fail(key, "invalid_length", `must have at least ${characters(min)}`);
  return input;
}

function characters(count: number): string {
  return `${count} character${count === 1 ? "" : "s"}`;
}

function failRange(input: number, check: CoreCheck, key: Key | undefined, min: number, max: number): unknown {
  check.fail(key, "invalid_range", input < min ? `must be at least ${min}` : `must be at most ${max}`);
  return input;
}

/** Must match `zodUuid` in the generator, which calls `uuid` only for a design with that very pattern. */
const uuidPattern =
  /^([0-9a-fA-F]{8}-[0-9a-fA-F]{4}-[1-8][0-9a-fA-F]{3}-[89abAB][0-9a-fA-F]{3}-[0-9a-fA-F]{12}|00000000-0000-0000-0000-000000000000|ffffffff-ffff-ffff-ffff-ffffffffffff)$/;

export function uuid(input: unknown, check: CoreCheck, key?: Key): unknown {
  if (typeof input !== "string") check.type(key, input, "a string");
  else if (!uuidPattern.test(input)) check.fail(key, "invalid_format", "must be a UUID");
  return input;
}

/** For results, which only `validateResults` reads. A request's list gets a loop of its own, which is faster. */
export function listOf(readItem: Reader): Reader {
  return (input, check, key) => {
    if (!check.array(input, key)) return undefined;
    const output = input.slice();
    for (let index = 0; index < input.length && !check.full; index++) {
      output[index] = readItem(input[index], check, index);
    }
    return check.done(output);
  };
}

/** Reads these fields of an object. For a type with many optional ones. */
export function fields(rows: () => readonly FieldRow<Reader>[]): (input: Values, check: Check) => Values {
  const pick = rowPicker(rows, true);
  return (input, check) => {
    const { picked, room: output } = pick(input);
    for (const { name, run, isOptional } of picked) {
      if (check.full) break;
      const value = own(input, name);
      if (value !== undefined || !isOptional) output[name] = run(value, check, name);
    }
    return output;
  };
}

/** Reads a payload's shared params and its own fields apart, and joins them again. */
export function withParams(
  input: unknown,
  check: Check,
  key: Key | undefined,
  names: readonly string[],
  readParams: Reader,
  readOwn: Reader,
): unknown {
  if (!isRecord(input)) return readOwn(input, check, key);
  const params = readParams(input, check, key) as object | undefined;
  const others = Object.fromEntries(Object.entries(input).filter(([name]) => !names.includes(name)));
  return { ...(readOwn(others, check, key) as object | undefined), ...params };
}

/** A default that holds dates, bigints or bytes, from its wire form. */
export function fromWire(value: unknown, shape: Shape): unknown {
  return convert(value, shape, "read");
}
