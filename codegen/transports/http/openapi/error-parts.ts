import type { DesignedError } from "../../../model/api.js";
import type { NamedTypes, Type } from "../../../model/types.js";
import { deref } from "../../../model/walk.js";

/** An error's `meta` and `body` as they are sent: without the fields that travel as headers. */
export function errorParts(error: DesignedError, types: NamedTypes): Record<"meta" | "body", Type | null | undefined> {
  const sent = (type: Type): Type => {
    const target = deref(type, types);
    if (error.headers.length === 0 || target.kind !== "object") return type;
    const fields = target.fields.filter(({ name }) => !error.headers.some(({ field }) => field.name === name));
    return { kind: "object", fields, rest: target.rest };
  };
  return { meta: error.meta && sent(error.meta), body: error.body && sent(error.body) };
}
