// The fields of an object that no schema declares.
import { child, fields, type Node } from "../../document/node.js";
import type { Reading } from "../source.js";
import { allTypes } from "./declared-types.js";
import { noteLostChoice } from "./overlap.js";
import {
  anyOfType,
  baseOf,
  field,
  isNothing,
  nothing,
  onlyNull,
  resolved,
  undeclared,
  unknown,
  withDocs,
} from "./type.js";
import type { Field, ObjectType, Type } from "./type.js";
import { unionOf } from "./unions.js";

/** Once the parts are merged, `unevaluatedProperties` says what an object's other fields are. */
export function withUnevaluated(type: Type, rest: ObjectType["rest"], node: Node, reading: Reading): Type {
  const { notes } = reading;
  const keyword = child(node, "unevaluatedProperties");
  if (rest === "drop") return type;
  if (fields(node).anyOf !== undefined)
    notes.add("contract", keyword, "A value must fit one member whole, where anyOf would let it mix their fields.");
  const opened = new Set<Type>();
  const closed = (written: Type): Type => {
    const own = resolved(written);
    if (own.kind === "unknown") return closed(unionOf(allTypes.map(anyOfType)));
    if (own.kind === "nullable") {
      const inner = closed(own.inner);
      return withDocs(isNothing(inner) ? onlyNull : { ...own, inner }, written.docs);
    }
    if (own.kind === "union") {
      // A union that several others hold gives its members once.
      if (opened.has(own)) return nothing;
      opened.add(own);
      noteLostChoice(own, node, reading);
      const members = own.members.map(closed).filter((member) => !isNothing(member));
      return members.length > 0 ? withDocs({ ...own, members, oneOf: undefined }, written.docs) : nothing;
    }
    if (own.kind !== "object" || (own.rest !== "drop" && own.rest !== undeclared)) return written;
    const base = baseOf(written, own);
    // A field that is only required has no schema to evaluate it.
    const fields = own.fields.map((each) => (each.isUndeclared ? onlyRequired(each.name, rest, node, reading) : each));
    return withDocs({ ...own, fields, rest, ...(base && { base }) }, written.docs);
  };
  return closed(type);
}

/** A field that `required` lists, and `properties` does not. */
export function onlyRequired(name: string, rest: ObjectType["rest"], node: Node, { notes }: Reading): Field {
  if (rest === "refuse")
    notes.add("contract", node, "This schema refuses a field that it requires. The design takes it.");
  return rest === "drop"
    ? { ...field(name, unknown, true), isUndeclared: true }
    : field(name, typeof rest === "object" ? rest : unknown, true);
}
