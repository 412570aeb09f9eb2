import type { Method } from "../model/api.js";
import type { NamedTypes, Type } from "../model/types.js";
import { alternatives } from "../model/walk.js";
import type { At } from "./diagnostics/at.js";
import { findField } from "./fields.js";
import type { MethodOptions } from "./options/method.js";
import { isBroken } from "./types/reading.js";
import { isSameType } from "./types/same-type.js";

export function resolvePaginate(
  given: MethodOptions["paginate"],
  method: Pick<Method, "payload" | "result" | "views">,
  types: NamedTypes,
  at: At,
): Method["paginate"] {
  if (given?.cursor === undefined || given.next === undefined || given.items === undefined) return undefined;
  if (method.views) {
    const remedy = "Give the method one result, or page through it by hand.";
    at.report("conflicting-options", { first: "paginate", second: "views()", remedy });
    return undefined;
  }
  const cursor = findField(method.payload, given.cursor, "the payload", types, at.child("cursor"));
  const next = findField(method.result, given.next, "the result", types, at.child("next"));
  const items = findField(method.result, given.items, "the result", types, at.child("items"));
  if (items && !alternatives(items.type, types).every((type) => type.kind === "array" || isBroken(type))) {
    at.child("items").report("wrong-type", { what: `"${items.name}"`, expected: "an array" });
  }
  const orNull = (inner: Type): Type => ({ kind: "nullable", inner });
  if (cursor && next && !isSameType(orNull(cursor.type), orNull(next.type), types)) {
    at.child("next").report("wrong-type", { what: `"${next.name}"`, expected: `the type of "${cursor.name}"` });
  }
  return { cursor: given.cursor, next: given.next, items: given.items };
}
