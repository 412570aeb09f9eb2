import type { Node } from "../../document/node.js";
import type { Reading } from "../source.js";
import { inside, lazy, unknown, type Field, type Type } from "./type.js";

/** How many repeated parts a field's type may have before it gets a name. */
const mostRepeats = 500;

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
    if (!needsName(member)) return;
    const named: Type = { kind: "ref", named: source.types.name(type(), node, notes), default: type().default };
    type = () => named;
  });
  return member;
}

/**
 * Merging copies a named type's fields. So a field can come to be inside itself with no name between, and fields that
 * are copied twice at each of many levels multiply.
 */
function needsName(member: Field): boolean {
  const seen = new Set<Type>();
  const pending = [member.type()];
  let repeats = 0;
  for (let type = pending.pop(); type; type = pending.pop()) {
    if (type.kind === "object" && type.fields.includes(member)) return true;
    const parts = inside(type);
    if (seen.has(type)) repeats += parts.length;
    if (repeats > mostRepeats) return true;
    seen.add(type);
    pending.push(...parts);
  }
  return false;
}
