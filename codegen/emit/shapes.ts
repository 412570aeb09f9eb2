import { slots, type Api } from "../model/api.js";
import type { Field, Json, NamedTypes, Type } from "../model/types.js";
import { inOrderOfUse, isOmittable, reachable } from "../model/walk.js";
import { fieldNodes } from "../model/xml.js";
import { arrayLiteral, entriesLiteral, literal, objectLiteral, tallEntries } from "../print/literals.js";
import type { ImportSymbol, SourceFile } from "../print/source-file.js";
import { slotType } from "./types/method-types.js";
import { emitModule, type EmitOptions, type GeneratedFile } from "./module.js";
import { internal } from "./symbols.js";

function namedShape(name: string): ImportSymbol {
  return { from: "./shapes.ts", name: `${name}Shape` };
}

/** Makes the parts of a runtime `Shape`: as code for generated files, and as values for the mock. */
export interface ShapeBuilder<Out> {
  readonly data: (value: Json) => Out;
  readonly list: (items: Out[]) => Out;
  /** Leaves out undefined members. */
  readonly object: (members: Record<string, Out | undefined>) => Out;
  readonly fields: (fields: [string, Out][]) => Out;
  readonly ref: (name: string) => Out;
  /** Given for a shape that may travel as XML. */
  readonly types?: NamedTypes | undefined;
}

/** The one mapping from the model's types to the runtime's shapes. */
export function buildShape<Out>(type: Type, builder: ShapeBuilder<Out>): Out {
  const { data, list, object } = builder;
  const shape = (part: Type): Out => buildShape(part, builder);
  const maybe = (value: Json | undefined): Out | undefined => (value === undefined ? undefined : data(value));
  const field = (member: Field): Out =>
    isOmittable(member) ? object({ optional: shape(member.type), default: maybe(member.default) }) : shape(member.type);
  switch (type.kind) {
    case "number":
      return data(type.integer ? "integer" : "number");
    case "enum":
      return data({ enum: type.values });
    case "nullable":
      return object({ nullable: shape(type.inner) });
    case "array":
      return object({ array: shape(type.item) });
    case "record":
      return object({ record: shape(type.value) });
    case "tuple":
      return object({
        tuple: list(type.items.map(shape)),
        required: data(type.required),
        rest: type.rest && shape(type.rest),
      });
    case "object":
      return object({
        fields: builder.fields(type.fields.map((member) => [member.name, field(member)])),
        rest: typeof type.rest === "string" ? undefined : shape(type.rest),
        strict: type.rest === "refuse" ? data(true) : undefined,
        xml: maybe(builder.types && fieldNodes(type, builder.types)),
      });
    case "union": {
      const { field: tag, values, absent } = type.tag ?? {};
      return object({
        union: list(type.members.map(shape)),
        tag: maybe(tag),
        values: maybe(values),
        absent: maybe(absent),
      });
    }
    case "ref":
      return builder.ref(type.name);
    default:
      return data(type.kind);
  }
}

/** Prints a type as a `Shape`. `isLater`, given in `shapes.ts`, tells the named shapes that are declared further down. */
export function printShape(
  file: SourceFile,
  root: Type,
  types?: NamedTypes,
  isLater?: (name: string) => boolean,
): string {
  return buildShape(root, {
    types,
    data: literal,
    list: arrayLiteral,
    object: objectLiteral,
    // In a declaration each field has its own line, so that a new one changes no other.
    fields: isLater ? tallEntries : entriesLiteral,
    ref: (name) => `${isLater?.(name) ? "() => " : ""}${file.value(namedShape(name))}`,
  });
}

/** `shapes.ts`: the named types that travel, as data. */
export function emitShapes(api: Api, options: EmitOptions): GeneratedFile[] {
  const roots = [
    ...api.services.flatMap(({ methods }) => methods.flatMap((method) => slots.map((slot) => slotType(method, slot)))),
    ...api.errors.flatMap(({ meta, body }) => [meta, body]),
    ...api.webhooks.map(({ payload }) => payload),
  ];
  const pending = reachable(roots, api.types);
  const declared = [...pending].map((name) => namedShape(name).name);
  return emitModule("shapes.ts", options, declared, (file) =>
    inOrderOfUse(pending, api.types).map(([name, type]) => {
      const shape = printShape(file, type, api.types, (other) => pending.has(other));
      pending.delete(name);
      // A compiler would look for each member of the literal in every kind of `Shape`.
      const kind = file.type(internal("shared", type.kind === "object" ? "ObjectShape" : "Shape"));
      return `export const ${namedShape(name).name}: ${kind} = ${shape};`;
    }),
  );
}
