import { holdsObjects, isFreeForm, isKeyed, isList } from "../../../model/nesting.js";
import type { NamedTypes, Type } from "../../../model/types.js";
import { alternatives, children, choices, deref, walk } from "../../../model/walk.js";
import { cached } from "../../../resolve/plain-data.js";
import { counterparts } from "../../../resolve/types/look-alike.js";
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

const isEmptyText = (type: Type): boolean => type.kind === "enum" && type.values.every((value) => value === "");

/** Whether some text, at any depth, could be of two members of this union and mean two things. */
function isAmbiguous(union: Type, types: NamedTypes): boolean {
  const members = choices(union);
  const pending = members.flatMap((left, index) => members.slice(index + 1).map((right) => [left, right] as const));
  const seen = new Map<Type, Set<Type>>();
  for (const [one, other] of pending) {
    if (deref(one, types) === deref(other, types)) continue;
    for (const left of alternatives(one, types)) {
      const met = cached(seen, left, () => new Set([left]));
      for (const right of alternatives(other, types).filter((each) => !met.has(each))) {
        met.add(right);
        const pair = [left, right];
        if (pair.every(isList) || pair.every(isKeyed)) {
          for (const [first, second] of counterparts(left, right)) if (first && second) pending.push([first, second]);
        } else if (pair.some(isList) ? !pair.some(isEmptyText) : looksAlike(pair)) return true;
      }
    }
  }
  return false;
}

/** For a query or a form, which hold objects and lists at any depth. */
export function pairsProblem(type: Type, types: NamedTypes, objectFormat?: "json"): TextProblem | undefined {
  // JSON can say anything inside an object, but its text would look like a string beside it.
  if (objectFormat && !holdsObjects(type, types)) return listProblem(type, types);
  if (objectFormat) {
    const holdsBinary = [...walk([type], types)].some(({ kind }) => kind === "file" || kind === "byteStream");
    return holdsBinary ? "complex-parameter" : undefined;
  }
  const parts = [...walk([type], types, typedParts)];
  if (parts.some(({ kind }) => kind === "nullable")) return "nullable-parameter";
  const leaves = parts.filter(
    (part) => !isList(part) && !isKeyed(part) && part.kind !== "ref" && part.kind !== "union",
  );
  const problem = leaves.map((leaf) => scalarProblem(leaf, types)).find(Boolean);
  const isUnclear = (part: Type): boolean => part.kind === "union" && !part.tag && isAmbiguous(part, types);
  return problem ?? (parts.some(isUnclear) ? "ambiguous-parameter" : undefined);
}

/** What is inside an object or a record, but for the values that have no type, which stay text. */
export function typedParts(type: Type): readonly Type[] {
  if (isFreeForm(type)) return [];
  const isLoose = type.kind === "object" && typeof type.rest !== "string" && type.rest.kind === "unknown";
  return isLoose ? type.fields.map((field) => field.type) : children(type);
}
