import type { Node } from "../../document/node.js";
import type { Reading } from "../source.js";
import { inside, lazy, unknown, type Field, type Type } from "./type.js";

/** A field whose type is read when it is first needed. `node` gives that type a name, should it need one. */
export function lazyField(
  name: string,
  required: boolean,
  read: () => Type,
  node: Node,
  { source, notes }: Reading,
): Field {
  let type = lazy(read, unknown);
  const member: Field = { name, required, type: () => type() };
  source.later.push(() => {
    if (!holdsItself(member)) return;
    const named: Type = { kind: "ref", named: source.types.name(type(), node, notes), default: type().default };
    type = () => named;
  });
  return member;
}

/** Merging copies a named type's fields, so a field can come to be inside itself with no name between. */
function holdsItself(member: Field): boolean {
  const reached = new Set([member.type()]);
  for (const type of reached) {
    if (type.kind === "object" && type.fields.includes(member)) return true;
    for (const inner of inside(type)) reached.add(inner);
  }
  return false;
}
