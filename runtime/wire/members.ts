// The members of a union in a query or a form, where keys and not JSON's own marks tell which one was sent.
import { isList, open, present, type OpenShape, type Shape } from "./shape.js";
import { partShape } from "./text.js";

const flattened = new WeakMap<object, OpenShape[]>();

/** What a value may be, each once. A union with a tag stays whole. */
export function membersOf(anyShape: Shape): OpenShape[] {
  const shape = present(anyShape);
  if (typeof shape === "string" || !("union" in shape) || "tag" in shape) return [shape];
  const members = flattened.get(shape) ?? [...new Set(shape.union.flatMap(membersOf))];
  flattened.set(shape, members);
  return members;
}

/** One shape for a place that several members have. The design has made sure that their texts differ. */
export function either(shapes: readonly Shape[]): Shape | undefined {
  if (shapes.length <= 1) return shapes[0];
  const union = { union: [...new Set(shapes.flatMap(membersOf))] };
  return shapes.every((shape) => "optional" in Object(open(shape))) ? { optional: union } : union;
}

export function takesList(shape: Shape): boolean {
  return membersOf(shape).some(isList);
}

/** Whether `""` is one of the listed values, as in the unions with which Stripe unsets a field. */
export function listsEmptyText(shape: Shape): boolean {
  return membersOf(shape).some((member) => typeof member === "object" && "enum" in member && member.enum.includes(""));
}

export function itemShape(shape: Shape, index: number): Shape {
  const lists = membersOf(shape).filter(isList);
  return either(lists.map((list) => partShape(list, index))) ?? "unknown";
}
