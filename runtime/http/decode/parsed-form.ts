import { escaped } from "../../wire/text.js";
import { isRecord, type Values } from "../../wire/values.js";

function pairsOf(key: string, value: unknown): string[] {
  if (value === undefined || value === null) return [];
  if (Array.isArray(value)) {
    // A parser that reads brackets makes this of `key[]`.
    if (value.length <= 1 && (value[0] ?? "") === "") return [escaped(key.endsWith("[]") ? key : `${key}[]`)];
    const hasIndices = value.some((item) => typeof item === "object");
    return value.flatMap((item, index) => pairsOf(hasIndices ? `${key}[${index}]` : key, item));
  }
  if (value instanceof Date) return pairsOf(key, value.toJSON());
  if (isRecord(value)) return Object.entries(value).flatMap(([part, item]) => pairsOf(`${key}[${part}]`, item));
  const text = escaped((value as string | number | boolean).toString());
  // Hosts do not tell `key[]`, the empty list, from `key[]=`.
  return [text === "" && key.endsWith("[]") ? escaped(key) : `${escaped(key)}=${text}`];
}

/** The text of a form that the host has parsed, with its keys flat or nested, so that it is read as any other. */
export function formText(parsed: Values): string {
  return Object.entries(parsed)
    .flatMap(([key, value]) => pairsOf(key, value))
    .join("&");
}
