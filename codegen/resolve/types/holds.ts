// Questions about all that is inside a schema, which must be answered before it is read.
import { isDeclaration } from "../declaration.js";
import { deepest, partsOf } from "../outline.js";
import { isSchema, type Definition, type ZodSchema } from "./zod.js";

/** The parts to look into next, or `true` where the search is over. */
type Visit = (schema: ZodSchema) => true | readonly unknown[] | undefined;

function inside(value: object): unknown[] {
  return partsOf(value).flatMap(([key, part]) => (key === "defaultValue" || key === "checks" ? [] : [part]));
}

/** Makes a search. It remembers where it found nothing, so asking it of every schema in a design takes linear time. */
export function search(visit: Visit): (root: unknown) => boolean {
  const empty = new WeakSet();
  return (root) => {
    const seen = new Set<object>();
    const pending: [unknown, number][] = [[root, 0]];
    for (let next = pending.pop(); next; next = pending.pop()) {
      const [value, depth] = next;
      if (typeof value !== "object" || value === null || seen.has(value) || empty.has(value)) continue;
      if (depth > deepest) throw new Error("it nests without end.");
      seen.add(value);
      const parts = isSchema(value) ? visit(value) : undefined;
      if (parts === true) return true;
      for (const part of parts ?? inside(value)) pending.push([part, depth + 1]);
    }
    for (const value of seen) empty.add(value);
    return false;
  };
}

export function holds(test: (def: Definition) => boolean): (root: unknown) => boolean {
  return search(({ _zod }) => test(_zod.def) || undefined);
}

/** The options of a method, an error and an interceptor that say what a server sends. */
const sentOptions = /^((streaming|(read|write)(Streaming)?)?result|meta|body|headers)$/i;

/** The definitions of the schemas that a design uses for anything but what its server sends. */
export function receivedSchemas(design: unknown): Set<Definition> {
  const found = new Set<Definition>();
  const seen = new Set<unknown>([design]);
  for (const value of seen) {
    if (typeof value !== "object" || value === null) continue;
    if (isDeclaration(value) && value.kind === "webhook") continue;
    if (isSchema(value)) found.add(value._zod.def);
    const options = isDeclaration(value) ? Object.entries(value.options ?? {}) : undefined;
    for (const part of options?.flatMap(([key, each]: [string, unknown]) => (sentOptions.test(key) ? [] : [each])) ??
      inside(value)) {
      seen.add(part);
    }
  }
  return found;
}
