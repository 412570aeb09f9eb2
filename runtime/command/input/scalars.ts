import { readBigint, readBytes, readDate } from "../../wire/scalars.js";
import type { Scalar } from "../../wire/shape.js";
import { fromScalarText } from "../../wire/text.js";
import { Untyped } from "./untyped.js";

const expectations = {
  string: "a string",
  number: "a number",
  integer: "an integer",
  boolean: "true or false",
  date: "a date and time such as 2030-01-31T09:30:00Z, or a day such as 2030-01-31",
  bigint: "an integer",
  bytes: "padded base64, or @ and the path of a file",
} as const;

const booleanWords = new Map([
  ["yes", true],
  ["on", true],
  ["no", false],
  ["off", false],
]);

/** The value that a client takes, or undefined for input of another type. */
export function readScalar(input: unknown, shape: keyof typeof expectations): unknown {
  let value = input;
  if (input instanceof Untyped) {
    value = fromScalarText(input.text, shape);
    if (shape === "boolean") value = booleanWords.get(input.text.toLowerCase()) ?? value;
    // YAML has more ways to write a number, such as 0x1F.
    if ((shape === "integer" || shape === "number") && typeof input.guess === "number") value = input.guess;
  }
  if (shape === "date") return readDate(value);
  if (shape === "bigint") return readBigint(value);
  if (shape === "bytes") return readBytes(value);
  if (shape === "integer") return Number.isSafeInteger(value) ? value : undefined;
  if (shape === "number") return Number.isFinite(value) ? value : undefined;
  return typeof value === shape ? value : undefined;
}

/** What a refused input should have been, with the mend where one is plain to see. */
export function expectation(input: unknown, shape: keyof typeof expectations): string {
  const expected = expectations[shape];
  const number = input instanceof Untyped ? Number(input.text) : input;
  if (input === null) return `${expected}, not null or empty; for no value, leave the field out`;
  if (shape === "string" && typeof input !== "object") return `${expected}; put it in quotes`;
  if (Number.isInteger(number) && !Number.isSafeInteger(number) && shape.includes("int"))
    return shape === "bigint" ? `${expected}; put a large one in quotes` : `${expected} between -2^53 and 2^53`;
  if (typeof input === "string" && readScalar(new Untyped(input), shape) !== undefined)
    return `${expected}; write it without quotes`;
  return expected;
}

export function readChoice(input: unknown, choices: Scalar[]): Scalar | undefined {
  const value = input instanceof Untyped ? fromScalarText(input.text, { enum: choices }) : input;
  if (choices.includes(value as Scalar)) return value as Scalar;
  return input instanceof Untyped && input.text === "null" && choices.includes(null) ? null : undefined;
}

export function choiceText(choice: Scalar): string {
  return typeof choice === "string" && /^[^\s,"]+$/.test(choice) ? choice : JSON.stringify(choice);
}
