import { readBigint, readBytes, readDate } from "../../wire/scalars.js";
import type { Scalar } from "../../wire/shape.js";
import { fromScalarText } from "../../wire/text.js";
import { Untyped } from "./untyped.js";

export const expectations = {
  string: "a string; put it in quotes",
  number: "a number",
  integer: "an integer, no larger than 2^53",
  boolean: "true or false",
  date: "a date and time such as 2030-01-31T09:30:00Z",
  bigint: "an integer; in JSON, put a large one in quotes",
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

export function readChoice(input: unknown, choices: readonly Scalar[]): Scalar | undefined {
  const value = input instanceof Untyped ? fromScalarText(input.text, { enum: choices }) : input;
  if (choices.includes(value as Scalar)) return value as Scalar;
  return input instanceof Untyped && input.text === "null" && choices.includes(null) ? null : undefined;
}

export function choiceText(choice: Scalar): string {
  return typeof choice === "string" && /^[^\s,"]+$/.test(choice) ? choice : JSON.stringify(choice);
}
