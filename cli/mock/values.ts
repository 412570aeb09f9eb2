// From samples, which are in their wire form, to what a service returns.
import { clamp, lengthRange } from "../../codegen/emit/samples/bounds.js";
import { buildShape } from "../../codegen/emit/shapes.js";
import type { Json, NamedTypes, Type } from "../../codegen/model/types.js";
import { deref } from "../../codegen/model/walk.js";
import { convert } from "../../runtime/wire/convert.js";
import type { Shape } from "../../runtime/wire/shape.js";
import { isRecord } from "../../runtime/wire/values.js";

/** A union is remembered by its shape's identity, so a named type gives the same one each time. */
const namedShapes = new WeakMap<Type, Shape>();

function shapeOf(type: Type, types: NamedTypes): Shape {
  return buildShape<unknown>(type, {
    data: (value) => value,
    list: (items) => items,
    object: (members) => Object.fromEntries(Object.entries(members).filter(([, value]) => value !== undefined)),
    fields: (fields) => Object.fromEntries(fields),
    ref: (name) => () => {
      const target = deref({ kind: "ref", name }, types);
      if (!namedShapes.has(target)) namedShapes.set(target, shapeOf(target, types));
      return namedShapes.get(target);
    },
  }) as Shape;
}

function exampleFile(name: string, { checks }: Type): File {
  const line = `An example file from goats mock: ${name}\n`;
  const size = clamp(line.length, lengthRange(checks));
  const type = checks?.find((check) => check.kind === "mime")?.types[0] ?? "text/plain";
  return new File([Buffer.alloc(size, line)], name, { type });
}

/** A sample names each file and byte stream. */
function withFiles(wire: unknown, anyType: Type, types: NamedTypes): unknown {
  const type = deref(anyType, types);
  if (typeof wire === "string" && (type.kind === "file" || type.kind === "byteStream")) {
    const file = exampleFile(wire, type);
    return type.kind === "file" ? file : file.slice(0, file.size, "application/octet-stream");
  }
  if (type.kind === "array" && Array.isArray(wire)) return wire.map((item) => withFiles(item, type.item, types));
  if (type.kind !== "object" || !isRecord(wire)) return wire;
  const fields = type.fields.filter(({ name }) => Object.hasOwn(wire, name));
  return {
    ...wire,
    ...Object.fromEntries(fields.map((field) => [field.name, withFiles(wire[field.name], field.type, types)])),
  };
}

export function valueOf(wire: Json, type: Type, types: NamedTypes): unknown {
  return convert(withFiles(wire, type, types), shapeOf(type, types), "read");
}
