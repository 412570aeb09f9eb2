import type { OpenApiDocument } from "../../document/document.js";
import { child, fields, items, type Node } from "../../document/node.js";

export const allTypes: readonly string[] = ["object", "array", "string", "number", "boolean", "null"];

/** Finding no types is safe, so a search through a tangle of schemas may give up. */
const mostSteps = 200;

/** Types that cover every value of a schema, by its own `type` or those of its parts. None if any value may fit. */
export function declaredTypes(start: Node, document: OpenApiDocument): string[] {
  let steps = 0;
  const typesOf = (node: Node): string[] => {
    const written = [fields(node).type].flat().filter((name) => typeof name === "string");
    if (written.length > 0 || ++steps > mostSteps) return written;
    for (const part of [document.target(node), ...items(child(node, "allOf"))]) {
      const types = part ? typesOf(part) : [];
      if (types.length > 0) return types;
    }
    for (const keyword of ["oneOf", "anyOf"]) {
      const members = items(child(node, keyword)).map(typesOf);
      if (members.length > 0 && members.every((types) => types.length > 0)) return [...new Set(members.flat())];
    }
    return [];
  };
  return typesOf(start);
}
