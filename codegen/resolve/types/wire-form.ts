import type { Json } from "../../model/types.js";
import { isPlainObject } from "../declaration.js";

const deepest = 128;

/** A value as JSON carries it, or undefined where it has no such form. */
export function wireForm(value: unknown, depth = 0): Json | undefined {
  if (value === null || typeof value === "string" || typeof value === "boolean") return value;
  if (typeof value === "number") return Number.isFinite(value) ? value : undefined;
  if (typeof value === "bigint") return String(value);
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? undefined : value.toISOString();
  if (value instanceof Uint8Array) return Buffer.from(value).toString("base64");
  if (depth > deepest || !(Array.isArray(value) || isPlainObject(value))) return undefined;
  const parts: [string, Json][] = [];
  for (const [key, item] of Object.entries(value)) {
    if (item === undefined && !Array.isArray(value)) continue;
    const part = wireForm(item, depth + 1);
    if (part === undefined) return undefined;
    parts.push([key, part]);
  }
  return Array.isArray(value) ? parts.map(([, part]) => part) : Object.fromEntries(parts);
}
