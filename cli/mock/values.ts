// From samples, which are in their wire form, to what a service returns.
import { buildPlan } from "../../codegen/emit/encoders/conversions.js";
import { clamp, lengthRange } from "../../codegen/emit/samples/bounds.js";
import { buildShape, type ShapeBuilder } from "../../codegen/emit/shapes.js";
import type { Json, NamedTypes, Type } from "../../codegen/model/types.js";
import { deref } from "../../codegen/model/walk.js";
import { runCodecs, type Plan } from "../../runtime/endpoint/conversions.js";
import type { Refinement } from "../../runtime/validate/refinement.js";
import { convert } from "../../runtime/wire/convert.js";
import type { Shape } from "../../runtime/wire/shape.js";
import { isRecord } from "../../runtime/wire/values.js";

/** A union is remembered by its shape's identity, so a named type gives the same one each time. */
const namedShapes = new WeakMap<Type, Shape>();
const namedPlans = new WeakMap<Type, Plan>();

type Build = (type: Type, builder: ShapeBuilder<unknown>) => unknown;

/** Builds a shape or a plan as a value. Each named type is built once, when it is first asked for. */
function built<Out>(root: Type, types: NamedTypes, build: Build, named: WeakMap<Type, Out>): Out {
  return build(root, {
    data: (value) => value,
    list: (items) => items,
    object: (members) => Object.fromEntries(Object.entries(members).filter(([, value]) => value !== undefined)),
    fields: (fields) => Object.fromEntries(fields),
    ref: (name) => () => {
      const target = types.get(name)?.type ?? { kind: "unknown" };
      if (!named.has(target)) named.set(target, built(target, types, build, named));
      return named.get(target);
    },
  }) as Out;
}

function exampleFile(name: string, { checks }: Type): File {
  const line = `An example file from goats mock: ${name}\n`;
  const size = clamp(line.length, lengthRange(checks));
  const type = checks?.find((check) => check.kind === "mime")?.types[0] ?? "text/plain";
  return new File([Buffer.alloc(size, line)], name, { type });
}

/** A sample names each file and byte stream. */
export function withFiles(wire: unknown, anyType: Type, types: NamedTypes): unknown {
  const type = deref(anyType, types);
  if (typeof wire === "string" && (type.kind === "file" || type.kind === "byteStream")) {
    const file = exampleFile(wire, type);
    return type.kind === "file" ? file : file.slice(0, file.size, "application/octet-stream");
  }
  if (type.kind === "array" && Array.isArray(wire)) return wire.map((item) => withFiles(item, type.item, types));
  if (type.kind === "union" && isRecord(wire)) {
    // Files are only in a union that a tag tells apart, which may have been narrowed to one member.
    const { members, tag } = type;
    const member = members[tag?.values.findIndex((values) => values.some((each) => each === wire[tag.field])) ?? 0];
    return member && (tag ?? members.length === 1) ? withFiles(wire, member, types) : wire;
  }
  if (type.kind !== "object" || !isRecord(wire)) return wire;
  const fields = type.fields.filter(({ name }) => Object.hasOwn(wire, name));
  return {
    ...wire,
    ...Object.fromEntries(fields.map((field) => [field.name, withFiles(wire[field.name], field.type, types)])),
  };
}

export function valueOf(wire: Json, type: Type, types: NamedTypes): unknown {
  return convert(withFiles(wire, type, types), built(type, types, buildShape, namedShapes), "read");
}

/** The value as a service has it, after the type's codecs. Throws where one refuses it. */
export function decoded(value: unknown, type: Type, types: NamedTypes, steps: readonly Refinement[]): unknown {
  const plan = built(type, types, (part, builder) => buildPlan(part, types, builder), namedPlans);
  return runCodecs(value, plan, steps, "decode");
}
