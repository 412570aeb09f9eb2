import type { NamedTypes, Type } from "../../../model/types.js";
import { alternatives, children, deref } from "../../../model/walk.js";
import { isBroken } from "../../../resolve/types/reading.js";

/** Why a type cannot travel as text. */
export type TextProblem = "nullable-parameter" | "complex-parameter" | "ambiguous-parameter";

const textKinds = ["string", "number", "boolean", "date", "bigint", "bytes", "enum"];

function looksAlike(options: readonly Type[]): boolean {
  const values = options.flatMap((option) => (option.kind === "enum" ? option.values : []));
  const kinds = new Set<string>(options.map((option) => option.kind));
  const has = (kind: string): boolean => kinds.has(kind) || values.some((value) => typeof value === kind);
  const texts = values.filter((value) => typeof value === "string");
  const isBoolean = (value: unknown): boolean => /^(true|false|1|0)$/i.test(String(value));
  return (
    ((kinds.has("string") || kinds.has("bytes")) && (has("number") || has("boolean"))) ||
    (has("boolean") && (kinds.has("number") || kinds.has("bigint"))) ||
    (has("boolean") && values.some((value) => typeof value !== "boolean" && isBoolean(value))) ||
    texts.some(
      (text) => /\d/.test(text) && !isNaN(Number(text)) && (kinds.has("number") || values.includes(Number(text))),
    )
  );
}

export function scalarProblem(type: Type, types: NamedTypes): TextProblem | undefined {
  const options = alternatives(type, types).filter((option) => !isBroken(option));
  if (options.some((option) => option.kind === "enum" && option.values.includes(null))) return "nullable-parameter";
  if (options.some((option) => !textKinds.includes(option.kind))) return "complex-parameter";
  return options.length > 1 || options[0]?.kind === "enum"
    ? looksAlike(options)
      ? "ambiguous-parameter"
      : undefined
    : undefined;
}

/** For a path, a header or a cookie: a scalar, or a list of them. */
export function listProblem(type: Type, types: NamedTypes): TextProblem | undefined {
  const target = deref(type, types);
  const parts = target.kind === "array" || target.kind === "tuple" ? children(target) : [target];
  return parts.map((part) => scalarProblem(part, types)).find(Boolean);
}

/** For a query or a form, which also hold flat objects and records. */
export function pairsProblem(type: Type, types: NamedTypes): TextProblem | undefined {
  const target = deref(type, types);
  const parts = target.kind === "object" || target.kind === "record" ? typedParts(target) : [target];
  return parts.map((part) => listProblem(part, types)).find(Boolean);
}

/** What is inside an object or a record, but for the other keys of a loose object, which stay text. */
export function typedParts(type: Type): readonly Type[] {
  const isLoose = type.kind === "object" && typeof type.rest !== "string" && type.rest.kind === "unknown";
  return isLoose ? type.fields.map((field) => field.type) : children(type);
}
