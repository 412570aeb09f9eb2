// What a value's shape means for its flag.
import { isList, open, present, type OpenShape, type Scalar, type Shape } from "../wire/shape.js";
import { own } from "../wire/values.js";

/** What a value may be, each once, with `optional`, `nullable` and unions opened. */
export function membersOf(shape: Shape, seen = new Set<OpenShape>()): OpenShape[] {
  const opened = present(shape);
  if (seen.has(opened)) return [];
  seen.add(opened);
  const isUnion = typeof opened === "object" && "union" in opened;
  return isUnion ? opened.union.flatMap((member) => membersOf(member, seen)) : [opened];
}

export function isOptional(shape: Shape): boolean {
  const opened = open(shape);
  return typeof opened === "object" && "optional" in opened;
}

/** Whether its values are written as JSON or YAML. */
export function isStructured(shape: Shape): boolean {
  return membersOf(shape).every((member) => typeof member === "object" && !("enum" in member));
}

export function isRecordShape(shape: Shape): boolean {
  const opened = present(shape);
  return typeof opened === "object" && "record" in opened;
}

export function isSwitch(shape: Shape): boolean {
  return membersOf(shape).every((member) => member === "boolean");
}

/** The shape of one use of a flag, which for an array is an item. */
export function valueShape(shape: Shape): Shape {
  const opened = present(shape);
  return typeof opened === "object" && "array" in opened ? opened.array : shape;
}

export function choicesOf(shape: Shape): Scalar[] {
  const members = membersOf(valueShape(shape));
  return [...new Set(members.flatMap((member) => (typeof member === "object" && "enum" in member ? member.enum : [])))];
}

/** The fields of an object, or of all the objects in a union. */
export function partsOf(shape: Shape): { field: string; shape: Shape; required: boolean }[] {
  const members = membersOf(shape);
  const objects = members.flatMap((member) =>
    typeof member === "object" && "fields" in member ? [member.fields] : [],
  );
  return [...new Set(objects.flatMap((fields) => Object.keys(fields)))].map((field) => {
    const union = [...new Set(objects.flatMap((fields) => (own(fields, field) as Shape | undefined) ?? []))];
    const [first = "unknown"] = union;
    return {
      field,
      shape: union.length === 1 || union.every(isList) ? first : { union },
      required:
        objects.length === members.length &&
        objects.every((fields) => Object.hasOwn(fields, field)) &&
        !union.some(isOptional),
    };
  });
}
