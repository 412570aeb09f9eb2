import type { BodyBinding } from "./binding.js";
import { fieldShape, present, type Shape } from "./shape.js";

/** The shape of a body, given that of the whole payload or result and the fields that travel elsewhere. */
export function bodyShape(whole: Shape, body: BodyBinding, elsewhere: readonly string[]): Shape {
  if (body.field !== undefined) return fieldShape(whole, body.field) ?? "unknown";
  const shape = present(whole);
  if (elsewhere.length === 0 || typeof shape === "string" || !("fields" in shape)) return whole;
  const fields = Object.entries(shape.fields as Record<string, Shape>).filter(([name]) => !elsewhere.includes(name));
  return { ...shape, fields: Object.fromEntries(fields) };
}
