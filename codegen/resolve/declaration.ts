import type { Declaration } from "../../dsl/declaration.js";

export type AnyDeclaration = Declaration<string>;

export function isDeclaration(value: unknown): value is AnyDeclaration {
  return isObject(value) && typeof value.kind === "string" && isObject(value.site) && "options" in value;
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** An object literal, from any realm. */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (!isObject(value) || isDeclaration(value)) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** A value as a message names it. */
export function describe(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "function") return "a function";
  if (typeof value !== "object" || value === null) return String(value);
  if (Array.isArray(value)) return value.length === 0 ? "an empty list" : "a list";
  if (isDeclaration(value)) return value.kind === "scoped" ? "a scheme with scopes" : `${value.kind}(…)`;
  if ("_zod" in value) return "a schema";
  return "_def" in value ? "a Zod 3 schema" : "an object";
}
