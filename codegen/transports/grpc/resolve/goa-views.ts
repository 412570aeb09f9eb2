// Goa sends all of a result's views in one message.
import type { View } from "../../../model/api.js";
import type { Field, NamedTypes, Type } from "../../../model/types.js";
import { deref, isOmittable } from "../../../model/walk.js";
import type { At } from "../../../resolve/diagnostics/at.js";
import { cached } from "../../../resolve/plain-data.js";

/** A type with the fields of every view, at every depth. It is the default view itself where that has them all. */
export function mergeViews(views: readonly View[], types: NamedTypes, at: At): Type {
  const merged = new Map<Type, Map<Type, Type>>();

  function mergeFields(left: readonly Field[], right: readonly Field[]): readonly Field[] {
    const fields = left.map((field) => {
      const other = right.find(({ name }) => name === field.name) ?? field;
      const type = merge(field.type, other.type);
      const isLooser = isOmittable(other) && !isOmittable(field);
      return type === field.type && !isLooser ? field : { ...field, type, optional: field.optional || isLooser };
    });
    const added = right.filter((field) => !left.some(({ name }) => name === field.name));
    return added.length === 0 && fields.every((field, index) => field === left[index]) ? left : [...fields, ...added];
  }

  function mergeTargets(left: Type, right: Type): Type {
    const changed = <T>(part: T, old: T, make: () => Type): Type => (part === old ? left : make());
    if (left.kind === "nullable") {
      const inner = merge(left.inner, right.kind === "nullable" ? right.inner : right);
      return changed(inner, left.inner, () => ({ ...left, inner }));
    }
    if (right.kind === "nullable") return { kind: "nullable", inner: merge(left, right.inner) };
    if (left.kind === "object" && right.kind === "object") {
      const fields = mergeFields(left.fields, right.fields);
      return changed(fields, left.fields, () => ({ ...left, fields }));
    }
    if (left.kind === "array" && right.kind === "array") {
      const item = merge(left.item, right.item);
      return changed(item, left.item, () => ({ ...left, item }));
    }
    if (left.kind === "record" && right.kind === "record") {
      const value = merge(left.value, right.value);
      return changed(value, left.value, () => ({ ...left, value }));
    }
    const essence = (type: Type): string =>
      JSON.stringify(type, (key, part: unknown) =>
        ["docs", "checks", "message", "proto"].includes(key) ? undefined : part,
      );
    if (essence(left) !== essence(right)) {
      const remedy = "Goa has one message for all views. Give a field the same type in each view that has it.";
      at.report("conflicting-options", { first: 'style: "goa"', second: "views whose types differ", remedy });
    }
    return left;
  }

  function merge(first: Type, second: Type): Type {
    const [left, right] = [deref(first, types), deref(second, types)];
    if (left === right) return first;
    const known = cached(merged, left, () => new Map<Type, Type>());
    if (!known.has(right)) {
      // Inside itself, a recursive type stays as the first view has it.
      known.set(right, left);
      known.set(right, mergeTargets(left, right));
    }
    const result = known.get(right) ?? left;
    return result === left ? first : { ...result, ...(first.proto !== undefined && { proto: first.proto }) };
  }

  const ordered = views.toSorted((left, right) => Number(right.name === "default") - Number(left.name === "default"));
  return ordered.map(({ type }) => type).reduce(merge);
}
