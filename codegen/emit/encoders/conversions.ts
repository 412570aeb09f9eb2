// Where the codecs are in a result, as the `Plan`s that the runtime follows before a result is encoded.
import { typesIn, type Api } from "../../model/api.js";
import { hasServerForm, stepOf } from "../../model/steps.js";
import type { NamedTypes, Scalar, Type, UnionType } from "../../model/types.js";
import { children, deref, isOmittable, reachable } from "../../model/walk.js";
import { block } from "../../print/layout.js";
import { arrayLiteral, entriesLiteral, literal, objectLiteral } from "../../print/literals.js";
import type { ImportSymbol, SourceFile } from "../../print/source-file.js";
import { emitModule, type EmitOptions, type GeneratedFile } from "../module.js";
import type { ShapeBuilder } from "../shapes.js";
import { internal } from "../symbols.js";

function namedPlan(name: string): ImportSymbol {
  return { from: "./conversions.ts", name: `${name}Plan` };
}

export function isConverted(type: Type, types: NamedTypes): boolean {
  return hasServerForm(type, (name) => types.get(name)?.serverName !== undefined);
}

/** The outermost codec, which Zod runs with all that is inside it. */
function codecIndex({ checks = [] }: Type): number | undefined {
  const check = checks.findLast((each) => stepOf(each)?.kind === "convert");
  return check?.kind === "refine" ? check.index : undefined;
}

/** What tells a member from the others before any codec runs. `null` among a tag's values also stands for none. */
function conditions(
  { members, tag }: UnionType,
  index: number,
  types: NamedTypes,
): [string, readonly Scalar[] | null][] {
  const member = members[index];
  if (!member || [member, deref(member, types)].some((type) => codecIndex(type) !== undefined)) return [];
  const target = deref(member, types);
  const fields = target.kind === "object" ? target.fields : [];
  if (tag && !fields.some(({ name, type }) => name === tag.field && isConverted(type, types))) {
    return [[tag.field, [...(tag.values[index] ?? []), ...(tag.absent === index ? [null] : [])]]];
  }
  return fields
    .filter((field) => !isOmittable(field))
    .map(({ name, type }) => {
      const value = deref(type, types);
      return [name, value.kind === "enum" && !isConverted(type, types) ? value.values : null];
    });
}

export function buildPlan<Out>(type: Type, types: NamedTypes, builder: ShapeBuilder<Out>): Out {
  const { data, list, object, fields } = builder;
  const plan = (part: Type | string | undefined): Out =>
    typeof part === "object" ? buildPlan(part, types, builder) : data(null);
  const codec = codecIndex(type);
  if (codec !== undefined) return object({ codec: data(codec) });
  if (!isConverted(type, types)) return data(null);
  switch (type.kind) {
    case "nullable":
      return object({ nullable: plan(type.inner) });
    case "array":
      return object({ items: list([]), rest: plan(type.item) });
    case "tuple":
      return object({ items: list(type.items.map(plan)), rest: plan(type.rest) });
    case "record":
      return object({ fields: fields([]), rest: plan(type.value) });
    case "object":
      return object({
        fields: fields(type.fields.map((field) => [field.name, plan(field.type)])),
        rest: plan(type.rest),
      });
    case "union": {
      const members = type.members.map((member, index) =>
        object({
          when: fields(conditions(type, index, types).map(([name, values]) => [name, data(values)])),
          plan: plan(member),
        }),
      );
      return object({ union: list(members) });
    }
    default:
      return type.kind === "ref" ? builder.ref(type.name) : data(null);
  }
}

/** Undefined for a type with no codec. */
export function printPlan(file: SourceFile, type: Type, types: NamedTypes): string | undefined {
  if (!isConverted(type, types)) return undefined;
  const ref = (name: string): string => file.value(namedPlan(name));
  return buildPlan(type, types, {
    data: literal,
    list: arrayLiteral,
    object: objectLiteral,
    fields: entriesLiteral,
    ref,
  });
}

/** `conversions.ts`, for the named types in results that hold a codec. */
export function emitConversions({ services, webhooks, types }: Api, options: EmitOptions): GeneratedFile[] {
  const results = services.flatMap(({ methods }) =>
    methods.flatMap((method) => [...typesIn(method, "result"), ...typesIn(method, "streamingResult")]),
  );
  const used = reachable([...results, ...webhooks.map(({ payload }) => payload)], types, (type) =>
    codecIndex(type) === undefined ? children(type) : [],
  );
  const named = [...types.values()].filter(({ name, serverName }) => serverName && used.has(name));
  const declared = named.map(({ name }) => namedPlan(name).name);
  return emitModule("conversions.ts", options, declared, (file) =>
    named.map(({ name, type }) => {
      const head = `export function ${namedPlan(name).name}(): ${file.type(internal("server", "Plan"))}`;
      return `${head} ${block([`return ${printPlan(file, type, types) ?? "null"};`])}`;
    }),
  );
}
