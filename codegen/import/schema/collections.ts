// `uniqueItems`, `minProperties` and `maxProperties`.
import { child, fields, isObject, type Node } from "../../document/node.js";
import type { Reading } from "../source.js";
import { fillsKeys, inside, resolved, undeclared, type ObjectType, type Type, type ZodCall } from "./type.js";

function canonical(value: unknown): string {
  return JSON.stringify(value, (_, part: unknown) =>
    isObject(part) ? Object.fromEntries(Object.entries(part).sort(([left], [right]) => (left < right ? -1 : 1))) : part,
  );
}

export const unique: ZodCall = {
  code: ".check(uniqueItems())",
  accepts: (value) => Array.isArray(value) && new Set(value.map(canonical)).size === value.length,
};

/** Whether the schema is within an array of a request that has unique items. */
export function isCompared(node: Node, { source, direction }: Reading): boolean {
  return direction !== "response" && !source.isOwn && source.usage.isInUniqueItem(node);
}

/** Notes unique items of a request that may differ as they are sent, and be equal once they are read. */
export function noteEqualItems(item: Type, node: Node, { source, notes, direction }: Reading): void {
  if (direction === "response" || source.isOwn) return;
  source.later.push(() => {
    const parts = new Set([resolved(item)]);
    for (const part of parts) {
      if (part.kind === "object" && (part.rest === "drop" || fillsKeys(part))) {
        const message = "Items that differ only in undeclared fields, or in writing out a default, count as equal.";
        notes.addForRequests(child(node, "uniqueItems"), message);
        return;
      }
      // Two texts may name one instant.
      if (part.kind === "date" && part.decoding) part.decoding.isOff = true;
      for (const inner of inside(part)) parts.add(resolved(inner));
    }
  });
}

export function noteUncounted(object: ObjectType, node: Node, { source, notes }: Reading): void {
  if (!object.counts) return;
  source.later.push(() => {
    if (fillsKeys(object)) notes.add("contract", node, "The keys of an object with defaults are not counted.");
  });
}

/** Keys that are counted are kept too. */
export function withCounts(object: ObjectType, node: Node, reading: Reading): ObjectType {
  const counts = (["minProperties", "maxProperties"] as const).flatMap((name): ZodCall[] => {
    const [count, isMin] = [fields(node)[name], name === "minProperties"];
    if (typeof count !== "number" || !Number.isSafeInteger(count) || count < (isMin ? 1 : 0)) return [];
    const holds = (size: number): boolean => (isMin ? size >= count : size <= count);
    return [{ code: `.check(${name}(${count}))`, accepts: (value) => holds(Object.keys(value as object).length) }];
  });
  if (counts.length === 0) return object;
  const counted = { ...object, rest: object.rest === "drop" ? undeclared : object.rest, counts };
  noteUncounted(counted, node, reading);
  return counted;
}
