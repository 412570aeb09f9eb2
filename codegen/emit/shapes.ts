import { slots, type Api } from "../model/api.js";
import type { Field, NamedTypes, Type } from "../model/types.js";
import { children, isOmittable, reachable } from "../model/walk.js";
import { arrayLiteral, entriesLiteral, literal, objectLiteral, stringLiteral, tallEntries } from "../print/literals.js";
import type { ImportSymbol, SourceFile } from "../print/source-file.js";
import { slotType } from "./types/method-types.js";
import { emitModule, type EmitOptions, type GeneratedFile } from "./module.js";
import { internal } from "./symbols.js";

function namedShape(name: string): ImportSymbol {
  return { from: "./shapes.ts", name: `${name}Shape` };
}

/** A type as a `Shape`. `isLater`, given in `shapes.ts`, tells the named shapes that are declared further down. */
export function printShape(file: SourceFile, root: Type, isLater?: (name: string) => boolean): string {
  // In a declaration each field has its own line, so that a new one changes no other.
  const printFields = isLater ? tallEntries : entriesLiteral;

  function field(member: Field): string {
    if (!isOmittable(member)) return shape(member.type);
    const fallback = member.default === undefined ? undefined : literal(member.default);
    return objectLiteral({ optional: shape(member.type), default: fallback });
  }

  function shape(type: Type): string {
    switch (type.kind) {
      case "number":
        return stringLiteral(type.integer ? "integer" : "number");
      case "enum":
        return literal({ enum: type.values });
      case "nullable":
        return objectLiteral({ nullable: shape(type.inner) });
      case "array":
        return objectLiteral({ array: shape(type.item) });
      case "record":
        return objectLiteral({ record: shape(type.value) });
      case "tuple":
        return objectLiteral({
          tuple: arrayLiteral(type.items.map(shape)),
          required: literal(type.required),
          rest: type.rest && shape(type.rest),
        });
      case "object":
        return objectLiteral({
          fields: printFields(type.fields.map((member) => [member.name, field(member)])),
          rest: typeof type.rest === "string" ? undefined : shape(type.rest),
          strict: type.rest === "refuse" ? "true" : undefined,
        });
      case "union":
        return objectLiteral({
          union: arrayLiteral(type.members.map(shape)),
          tag: type.tag && stringLiteral(type.tag.field),
          values: type.tag && literal(type.tag.values),
          absent: type.tag?.absent?.toString(),
        });
      case "ref":
        return `${isLater?.(type.name) ? "() => " : ""}${file.value(namedShape(type.name))}`;
      default:
        return stringLiteral(type.kind);
    }
  }

  return shape(root);
}

/** The wanted named types, each after those that it holds, but for cycles. */
function inOrderOfUse(wanted: ReadonlySet<string>, types: NamedTypes): [name: string, type: Type][] {
  const ordered: [string, Type][] = [];
  const seen = new Set<string>();
  const visit = (type: Type): void => {
    children(type).forEach(visit);
    const named = type.kind === "ref" && !seen.has(type.name) ? types.get(type.name) : undefined;
    if (!named) return;
    seen.add(named.name);
    visit(named.type);
    ordered.push([named.name, named.type]);
  };
  for (const name of types.keys()) if (wanted.has(name)) visit({ kind: "ref", name });
  return ordered;
}

/** `shapes.ts`: the named types that travel, as data. */
export function emitShapes(api: Api, options: EmitOptions): GeneratedFile[] {
  const roots = [
    ...api.services.flatMap(({ methods }) => methods.flatMap((method) => slots.map((slot) => slotType(method, slot)))),
    ...api.errors.flatMap(({ meta, body }) => [meta, body]),
  ];
  const pending = reachable(roots, api.types);
  const declared = [...pending].map((name) => namedShape(name).name);
  return emitModule("shapes.ts", options, declared, (file) =>
    inOrderOfUse(pending, api.types).map(([name, type]) => {
      const shape = printShape(file, type, (other) => pending.has(other));
      pending.delete(name);
      return `export const ${namedShape(name).name}: ${file.type(internal("shared", "Shape"))} = ${shape};`;
    }),
  );
}
