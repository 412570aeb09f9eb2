// Types as far as a caller can check them, without the design module.
import type { Method } from "../../model/api.js";
import { stepOf } from "../../model/steps.js";
import type { Check, Field, NamedTypes, Type } from "../../model/types.js";
import { deref } from "../../model/walk.js";
import { writerOverrides } from "../../emit/types/method-types.js";

function fieldWithoutClosures({ refinements: _refinements, whenAbsent: _whenAbsent, ...field }: Field): Field {
  return { ...field, type: withoutClosures(field.type) };
}

/** A check of what a closure has made is left out with it, or a form could refuse what the server accepts. */
function checksOfInput({ checks = [] }: Type): Check[] {
  if (checks.some((check) => stepOf(check)?.kind === "preprocess")) return [];
  const changed = checks.findIndex((check) => stepOf(check)?.kind === "overwrite");
  return checks.slice(0, changed < 0 ? undefined : changed).filter(({ kind }) => kind !== "refine");
}

export function withoutClosures(whole: Type): Type {
  const type = { ...whole, checks: checksOfInput(whole) };
  switch (type.kind) {
    case "object": {
      const rest = typeof type.rest === "string" ? type.rest : withoutClosures(type.rest);
      return { ...type, fields: type.fields.map(fieldWithoutClosures), rest };
    }
    case "union":
      return { ...type, members: type.members.map(withoutClosures) };
    case "nullable":
      return { ...type, inner: withoutClosures(type.inner) };
    case "array":
      return { ...type, item: withoutClosures(type.item) };
    case "tuple":
      return {
        ...type,
        items: type.items.map(withoutClosures),
        ...(type.rest && { rest: withoutClosures(type.rest) }),
      };
    case "record":
      return { ...type, key: withoutClosures(type.key), value: withoutClosures(type.value) };
    default:
      return type;
  }
}

/** The fields of a payload that a form may lack: the client, an interceptor or the browser adds them. */
export function addedLater(method: Method): readonly string[] {
  return writerOverrides(method, "payload").optional;
}

/** Those fields get no default either, which would win over the client's value. */
export function withOptional(type: Type, names: readonly string[], types: NamedTypes): Type {
  if (names.length === 0) return type;
  const target = deref(type, types);
  if (target.kind === "nullable") return { ...target, inner: withOptional(target.inner, names, types) };
  if (target.kind === "union") {
    return { ...target, members: target.members.map((member) => withOptional(member, names, types)) };
  }
  if (target.kind !== "object") return type;
  const fields = target.fields.map((field) =>
    names.includes(field.name) ? { name: field.name, type: field.type, optional: true } : field,
  );
  return { ...target, fields };
}
