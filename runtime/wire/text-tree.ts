import { fieldShape, isList, present, type Shape } from "./shape.js";
import { fromScalarText, isAbsentWhenEmpty, partShape } from "./text.js";
import { isRecord, keepSparse, own, type Values } from "./values.js";

/** Reads what a textual codec decoded, whose leaves are all strings, by the design's types. */
export function fromTextTree(tree: unknown, anyShape: Shape): unknown {
  if (tree === undefined || tree === null) return tree;
  if (tree === "" && isAbsentWhenEmpty(anyShape)) return undefined;
  if (isList(anyShape)) {
    const items: unknown[] = Array.isArray(tree) ? tree : [tree];
    return items.map((item, index) => fromTextTree(item, partShape(anyShape, index)));
  }
  if (typeof tree === "string") return fromScalarText(tree, anyShape);
  if (!isRecord(tree)) return tree;

  const shape = present(anyShape);
  const union = typeof shape === "object" && "union" in shape ? shape : undefined;
  if (union?.tag !== undefined) {
    const tag = own(tree, union.tag);
    const index =
      tag === undefined ? union.absent : union.values?.findIndex((tags) => tags.map(String).includes(tag as string));
    const member = union.union[index ?? -1];
    return member ? fromTextTree(tree, member) : tree;
  }
  const result: Values = {};
  for (const [key, item] of Object.entries(tree)) {
    if (key === "__proto__") continue;
    keepSparse(result, key);
    result[key] = fromTextTree(item, union ? (fieldShape(union, key) ?? "unknown") : partShape(shape, key));
  }
  return result;
}
