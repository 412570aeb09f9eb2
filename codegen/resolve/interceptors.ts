import { slots, type Method, type Slot } from "../model/api.js";
import { conversionOf } from "../model/steps.js";
import type { Field, NamedTypes, Type } from "../model/types.js";
import { deref, fieldsOf, isOmittable } from "../model/walk.js";
import type { Context, ResolvedInterceptor } from "./context.js";
import type { AnyDeclaration } from "./declaration.js";
import type { At } from "./diagnostics/at.js";
import { addErrors } from "./errors.js";
import { fieldInEach } from "./fields.js";
import { checkName, pascalCase, typeName } from "./names.js";
import { apply, options, text, type Rule } from "./options/rules.js";
import { schema, sharedRules } from "./options/shared.js";
import { cached, compact } from "./plain-data.js";
import { isBroken } from "./types/reading.js";
import { isSameOutput, isSameType } from "./types/same-type.js";

type Chain = readonly ResolvedInterceptor[];

/** What each slot of a method may hold: nothing, one type, or one for each view. */
export type SlotTypes = Readonly<Record<Slot, readonly Type[]>>;

const accessKeys = slots.flatMap((slot) => [`read${pascalCase(slot)}`, `write${pascalCase(slot)}`]);
const interceptorOptions: Rule<Record<string, unknown>> = options({
  description: text,
  errors: sharedRules.errors,
  ...Object.fromEntries(accessKeys.map((key) => [key, schema])),
});

function bySlot<T>(make: (slot: Slot) => T): Record<Slot, T> {
  return {
    payload: make("payload"),
    result: make("result"),
    streamingPayload: make("streamingPayload"),
    streamingResult: make("streamingResult"),
  };
}

function resolveInterceptor(declaration: AnyDeclaration, context: Context, from: At): ResolvedInterceptor {
  const name = typeof declaration.name === "string" ? declaration.name : "";
  const at = from.call(`interceptor ${name}`, declaration.site);
  checkName(declaration.name, "an interceptor", at);
  const given = apply(interceptorOptions, declaration.options, at) ?? {};
  const declaredFields = (key: string): readonly Field[] => {
    if (given[key] === undefined) return [];
    const read = (): Type => context.reader.type(given[key], at.child(key));
    const type = key.endsWith("Result") ? context.reader.sent(read) : read();
    const fields = fieldsOf(type, context.types);
    if (!fields && !isBroken(deref(type, context.types))) {
      at.child(key).report("wrong-type", { what: key, expected: "an object of fields, such as { id: z.string() }" });
    }
    return fields ?? [];
  };
  const value = compact({
    name,
    typeName: typeName(name, "Interceptor"),
    description: given.description as string | undefined,
    reads: bySlot((slot) => declaredFields(`read${pascalCase(slot)}`)),
    writes: bySlot((slot) => declaredFields(`write${pascalCase(slot)}`)),
  });
  context.interceptorNames.claim(value.typeName, `the interceptor "${name}"`, at);
  const errors = (given.errors ?? []) as AnyDeclaration[];
  // Its implementation imports their classes, even where every method skips it.
  addErrors([], errors, context, at);
  return { value, at, errors };
}

/** One that is listed again runs once, in its outermost place. */
export function addInterceptors(
  outer: Chain,
  declarations: readonly AnyDeclaration[] | undefined,
  context: Context,
  at: At,
): Chain {
  if (!declarations) return outer;
  const added = declarations.map((each) =>
    cached(context.interceptors, each, () => resolveInterceptor(each, context, at)),
  );
  return [...new Set([...outer, ...added])];
}

function mismatch(declared: Field, isRead: boolean, held: readonly Type[], types: NamedTypes): string | undefined {
  if (held.length === 0) return "this method lacks";
  if (held.some((type) => conversionOf(type) ?? conversionOf(deref(type, types))))
    return "is hidden in this method by a transform of the whole";
  for (const field of held.flatMap((type) => fieldInEach(type, declared.name, types))) {
    if (!field) return held.length > 1 ? "a view of this method lacks" : "this method lacks";
    if (!isSameType(declared.type, field.type, types) || !isSameOutput(declared.type, field.type, types))
      return "has another type in this method";
    if (isRead && field.optional && !declared.optional) return "is optional in this method and not in the interceptor";
  }
  return undefined;
}

export function checkInterceptors(chain: Chain, held: SlotTypes, types: NamedTypes, at: At): void {
  for (const { value, at: declaredAt } of chain) {
    for (const slot of slots) {
      for (const field of [...value.reads[slot], ...value.writes[slot]]) {
        const problem = mismatch(field, value.reads[slot].includes(field), held[slot], types);
        if (!problem) continue;
        at.report("interceptor-mismatch", { interceptor: value.name, slot, field: field.name, problem }, declaredAt);
      }
    }
  }
}

/** The required fields that an interceptor writes before any reads them, on a value's way from its author. */
export function suppliedFields(server: Chain, client: Chain, held: SlotTypes, types: NamedTypes): Method["supplied"] {
  return bySlot((slot) => {
    const read = new Set<string>();
    const supplied = new Set<string>();
    for (const { value } of slot === "payload" || slot === "streamingPayload" ? client : server.toReversed()) {
      for (const { name } of value.reads[slot]) read.add(name);
      for (const field of value.writes[slot]) if (!field.optional && !read.has(field.name)) supplied.add(field.name);
    }
    return [...supplied].filter((name) =>
      held[slot].some((type) => fieldInEach(type, name, types).some((field) => field && !isOmittable(field))),
    );
  });
}
