import { child, entries, fields, isObject, items, type Node } from "../../document/node.js";
import type { Reading } from "../source.js";
import { keywordOf, withDefault } from "./annotate.js";
import { sizeChecks } from "./checks.js";
import { lazyField } from "./lazy-field.js";
import { readSchema } from "./read-schema.js";
import { field, unknown, type Field, type ObjectType, type Type } from "./type.js";

export function readObject(node: Node, reading: Reading): ObjectType {
  const required = new Set(items(child(node, "required")).map(({ value }) => String(value)));
  const properties = new Map(entries(child(node, "properties")));
  const rest = restOf(node, reading);
  const declared = [...properties].flatMap(([name, schema]) => readField(name, schema, required.has(name), reading));
  const undeclared = [...required]
    .filter((name) => !properties.has(name))
    .map((name) => field(name, typeof rest === "object" ? rest : unknown, true));
  const object: ObjectType = { kind: "object", fields: [...declared, ...undeclared], rest };

  const names = child(node, "propertyNames");
  if (!isObject(names.value)) return object;
  if (object.fields.length === 0 && rest !== "refuse")
    return { ...object, rest: rest === "drop" ? unknown : rest, key: readSchema(names, reading, "part", ["string"]) };
  reading.notes.add("contract", names, "Only the keys of a record can be checked, so these are not.");
  return object;
}

function restOf(node: Node, reading: Reading): ObjectType["rest"] {
  const { additionalProperties, unevaluatedProperties, patternProperties } = fields(node);
  // The keys that match a pattern must get through, although they are not checked.
  if (patternProperties !== undefined) return unknown;
  if (additionalProperties === undefined || unevaluatedProperties === true) return "drop";
  return additionalProperties === false ? "refuse" : readSchema(child(node, "additionalProperties"), reading);
}

function readField(name: string, schema: Node, isListed: boolean, reading: Reading): Field[] {
  const { source, notes, direction } = reading;
  const otherWay = direction && keywordOf(schema, direction === "request" ? "readOnly" : "writeOnly", reading);
  if (otherWay?.value === true) {
    if (source.usage.directionOf(schema))
      notes.add("documentation", schema, "This field only travels the other way, which its type never does.");
    return [];
  }
  if (name === "__proto__") {
    notes.add("contract", schema, "A field cannot be named __proto__, so it is left out.");
    return [];
  }
  // goats calls a field with a default required in a response, since it is always sent.
  const required = isListed && !(source.isOwn && fields(schema).default !== undefined);
  const read = (): Type => withDefault(readSchema(schema, reading, "field"), schema, required, reading);
  return [lazyField(name, required, read, schema, reading)];
}

export function readArray(node: Node, reading: Reading): Type {
  const { minItems, maxItems, items: rest, uniqueItems } = fields(node);
  if (uniqueItems === true)
    reading.notes.add("contract", child(node, "uniqueItems"), "Items are not checked to be unique. Add a .refine().");
  const prefix = items(child(node, Array.isArray(rest) ? "items" : "prefixItems"));
  const item = (): Type => (Array.isArray(rest) ? unknown : readSchema(child(node, "items"), reading));
  if (prefix.length === 0) return { kind: "array", item: item(), checks: sizeChecks(node, "Items") };

  const min = typeof minItems === "number" ? minItems : 0;
  const isClosed = rest === false || maxItems === prefix.length;
  if (min > prefix.length || (maxItems !== undefined && maxItems !== prefix.length))
    reading.notes.add("contract", node, "A tuple's length is checked only as far as its items say it.");
  return {
    kind: "tuple",
    items: prefix.map((schema) => readSchema(schema, reading)),
    required: Math.min(min, prefix.length),
    ...(!isClosed && { rest: item() }),
  };
}
