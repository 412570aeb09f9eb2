// For `z.coerce` and `z.stringbool()`. Each gives the value that the input stands for, or else the input, which is
// then refused as usual.
import { readDate } from "../wire/scalars.js";
import { fromScalarText } from "../wire/text.js";

export function toNumber(input: unknown): unknown {
  return typeof input === "string" ? fromScalarText(input.trim(), "number") : input;
}

export function toText(input: unknown): unknown {
  return typeof input === "number" || typeof input === "boolean" ? String(input) : input;
}

export function toBoolean(input: unknown): unknown {
  return typeof input === "string" || typeof input === "number" ? fromScalarText(String(input), "boolean") : input;
}

/** A time with no offset is left alone, since its meaning would depend on the server's time zone. */
export function toDate(input: unknown): unknown {
  if (typeof input === "number") return new Date(input);
  return (typeof input === "string" && readDate(input.replace(/^.{10}$/, "$&T00:00:00Z"))) || input;
}

export function fromWord(input: unknown, truthy: string[], falsy: string[], ignoresCase: boolean): unknown {
  if (typeof input !== "string") return input;
  const word = ignoresCase ? input.toLowerCase() : input;
  return truthy.includes(word) ? true : falsy.includes(word) ? false : input;
}
