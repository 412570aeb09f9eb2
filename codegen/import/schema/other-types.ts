// A schema with `properties` and no `type` is read as an object, yet JSON Schema lets every other value pass.
import type { Node } from "../../document/node.js";
import type { Reading } from "../source.js";
import { coverageOf } from "./coverage.js";
import { allTypes } from "./declared-types.js";
import { alternatives, anyOfType, jsonKinds, resolved, type Type } from "./type.js";
import { settleLater, unionOf } from "./unions.js";

/** Where a request may send the schema as JSON, adds the values that were left out, or notes that it cannot. */
export function withOtherTypes(type: Type, node: Node, reading: Reading): Type {
  const { source, notes, direction } = reading;
  if (direction === "response" || !source.usage.isSentAsJson(node) || resolved(type).kind === "unknown") return type;
  const hasOwnJson = source.usage.widensInJson(node);
  if (hasOwnJson && !reading.isWide) return type;
  const { shares, leftOut } = coverageOf(node, source.document);
  if (leftOut.size === 0) return type;
  const taken = new Set(alternatives(type).flatMap(jsonKinds));
  const differing = allTypes.filter((name) => leftOut.has(name) && (shares.get(name) !== "none" || taken.has(name)));
  if (differing.length === 0) return type;
  // A form or XML is read by its type, so there it must have just one.
  if ((source.usage.isReadByType(node) && !hasOwnJson) || differing.some((name) => shares.get(name) !== "all")) {
    const message = "This schema has no type, and the design takes only the one that its keywords describe.";
    notes.addForRequests(node, message);
    return type;
  }
  const [own, second] = allTypes.filter((name) => !differing.includes(name));
  const others = unionOf(differing.map(anyOfType));
  const wide = unionOf(
    own === undefined || second !== undefined
      ? [type, others]
      : [type.kind === "nullable" ? type.inner : type, { kind: "ref", named: source.types.allBut(own, others) }],
  );
  settleLater(wide, reading);
  return wide;
}
