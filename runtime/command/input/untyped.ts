import { fromEntries } from "../../wire/values.js";

/** A flag's value or a plain YAML scalar: text whose type the design decides, so that `007` can stay a string. */
export class Untyped {
  readonly text: string;
  /** What it is where the design takes anything. */
  readonly guess: unknown;

  constructor(text: string, guess: unknown = text) {
    this.text = text;
    this.guess = guess;
  }
}

export function isMapping(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && Object.getPrototypeOf(value) === Object.prototype;
}

/** The value with each untyped text at its guess. */
export function guessed(value: unknown): unknown {
  if (value instanceof Untyped) return value.guess;
  if (Array.isArray(value)) return value.map(guessed);
  if (!isMapping(value)) return value;
  return fromEntries(Object.entries(value).map(([key, item]) => [key, guessed(item)]));
}
