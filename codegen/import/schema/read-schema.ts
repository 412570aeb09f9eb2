import { child, entries, fields, isObject, items, text, type Node } from "../../document/node.js";
import { keys } from "../notes.js";
import type { Reading } from "../source.js";
import { annotate, keywordOf, withDefault } from "./annotate.js";
import { sizeChecks } from "./checks.js";
import { fits } from "./fits.js";
import { lazyField } from "./lazy-field.js";
import { merge } from "./merge.js";
import { readNumber, readString } from "./scalars.js";
import {
  field,
  isNothing,
  nothing,
  onlyNull,
  resolved,
  undeclared,
  unknown,
  withDocs,
  type Field,
  type ObjectType,
  type Scalar,
  type Type,
} from "./type.js";
import { noteOverlap } from "./overlap.js";
import { tagged, unionOf } from "./unions.js";

const keywordsByType = {
  object: keys("properties required additionalProperties propertyNames"),
  array: keys("items prefixItems minItems maxItems uniqueItems"),
  string: keys("minLength maxLength pattern contentEncoding contentMediaType"),
  number: keys("minimum maximum exclusiveMinimum exclusiveMaximum multipleOf"),
};
const readKeywords = new Set([
  ...Object.values(keywordsByType).flatMap((keywords) => [...keywords]),
  ...keys("$ref $defs type format enum const allOf anyOf oneOf discriminator unevaluatedProperties"),
  ...keys("title description deprecated examples default readOnly writeOnly xml"),
]);
const contractKeywords =
  keys(`not if then else contains minContains maxContains minProperties maxProperties patternProperties
  dependentRequired dependentSchemas dependencies unevaluatedItems additionalItems $dynamicRef`);

/** `field` and `named` may have a default. A `part` is merged with its neighbours, so it need not stand alone. */
type Role = "field" | "named" | "part" | "whole";

/** `implied` holds the types of the schema that this one is a part of. */
export function readSchema(node: Node, reading: Reading, role: Role = "whole", implied: readonly string[] = []): Type {
  const { notes } = reading;
  if (node.value === false) return anyValue(node, reading);
  if (!isObject(node.value)) return unknown;
  notes.addUnread(node, readKeywords, contractKeywords);
  if (node.value.default !== undefined && role === "whole")
    notes.add("documentation", child(node, "default"), "Only a field or a parameter can have a default.");
  for (const check of items(child(node, "x-goats-checks"))) {
    if (fields(check).refine === true) notes.add("contract", check, "A refinement is code, which no document holds.");
  }

  const written = [node.value.type].flat().filter((name) => typeof name === "string");
  const names = written.length > 0 ? written : implied;
  const parts = [
    readReference(node, reading),
    ...items(child(node, "allOf")).map((part) => readSchema(part, reading, "part", names)),
    readOwnKeywords(node, names, written.length > 0, reading),
    ...["oneOf", "anyOf"].map((keyword) => readChoice(node, keyword, names, reading)),
  ];
  const merged = parts.reduce((left, right) => merge(left, right, node, reading));
  if (isNothing(merged) && role !== "part") return anyValue(node, reading);
  const whole = withUnevaluated(merged, node, reading);
  const type = tagged(role === "part" || reading.source.isOwn ? whole : freeForm(whole), node, reading);
  noteOverlap(type, node, reading);
  return annotate(type, node, reading);
}

/** Once the parts are merged, `unevaluatedProperties: false` is a strict object. */
function withUnevaluated(type: Type, node: Node, { notes }: Reading): Type {
  const keyword = child(node, "unevaluatedProperties");
  if (keyword.value === undefined || keyword.value === true) return type;
  if (keyword.value !== false) {
    notes.add("contract", keyword, "The fields that no schema declares are dropped, where this would check them.");
    return type;
  }
  if (fields(node).anyOf !== undefined)
    notes.add("contract", keyword, "A value must fit one member whole, where anyOf would let it mix their fields.");
  const opened = new Set<Type>();
  const closed = (written: Type): Type => {
    const own = resolved(written);
    if (own.kind === "nullable") {
      const inner = closed(own.inner);
      return withDocs(isNothing(inner) ? onlyNull : { ...own, inner }, written.docs);
    }
    if (own.kind === "union") {
      // A union that several others hold gives its members once.
      if (opened.has(own)) return nothing;
      opened.add(own);
      const members = own.members.map(closed).filter((member) => !isNothing(member));
      return members.length > 0 ? withDocs({ ...own, members }, written.docs) : nothing;
    }
    if (own.kind !== "object" || (own.rest !== "drop" && own.rest !== undeclared)) return written;
    const base = written.kind === "ref" ? written.named : own.base;
    return withDocs({ kind: "object", fields: own.fields, rest: "refuse", ...(base && { base }) }, written.docs);
  };
  return closed(type);
}

/** An object with no declared fields is free-form, but `z.object({})` would drop all its keys. */
function freeForm(type: Type): Type {
  if (type.kind === "nullable") return { ...type, inner: freeForm(type.inner) };
  if (type.kind === "union") return { ...type, members: type.members.map(freeForm) };
  return type.kind === "object" && type.fields.length === 0 && type.rest === "drop"
    ? { ...type, rest: undeclared }
    : type;
}

function anyValue(node: Node, { notes }: Reading): Type {
  notes.add("contract", node, "No value fits this schema. The design takes any.");
  return unknown;
}

function readReference(node: Node, reading: Reading): Type {
  const { document, types } = reading.source;
  const reference = text(node, "$ref");
  if (reference === undefined) return unknown;
  const target = document.target(node);
  if (target) return { kind: "ref", named: types.get(target, reading) };
  const broken = document.brokenReferences.find(({ place }) => place === node.place);
  reading.notes.add("contract", node, broken?.message ?? `The reference ${JSON.stringify(reference)} leads nowhere.`);
  return unknown;
}

function readChoice(node: Node, keyword: string, names: readonly string[], reading: Reading): Type {
  const members = items(child(node, keyword)).map((member) => readSchema(member, reading, "part", names));
  return members.length === 0 ? unknown : unionOf(members);
}

function readOwnKeywords(node: Node, names: readonly string[], isTyped: boolean, reading: Reading): Type {
  const schema = fields(node);
  const hinted = Object.entries(keywordsByType)
    .filter(([, keywords]) => Object.keys(schema).some((key) => keywords.has(key)))
    .map(([name]) => name);
  const isOwnScalar = schema["x-goats-type"] !== undefined;
  const hasKeywords = hinted.length > 0 || schema.format !== undefined;
  let types = isTyped || (hasKeywords && names.length > 0) ? names : hinted;
  if (isOwnScalar) types = types.filter((name) => name !== "integer");
  if (types.length === 0 && schema.format !== undefined)
    reading.notes.add("documentation", child(node, "format"), "A format with no type is left out.");

  const type = types.length === 0 ? unknown : unionOf(types.map((name) => readType(name, node, reading)));
  const values = "const" in schema ? [schema.const] : schema.enum;
  return Array.isArray(values) ? readEnum(values, type, types, node, reading) : type;
}

function readType(name: string, node: Node, reading: Reading): Type {
  switch (name) {
    case "object":
      return readObject(node, reading);
    case "array":
      return readArray(node, reading);
    case "string":
      return readString(node, reading);
    case "integer":
    case "number":
      return readNumber(node, name === "integer", reading);
    case "boolean":
      return { kind: "boolean", checks: [] };
    case "null":
      return onlyNull;
    default:
      reading.notes.add("contract", child(node, "type"), "JSON Schema has no such type. The design takes any value.");
      return unknown;
  }
}

function readEnum(
  values: readonly unknown[],
  type: Type,
  names: readonly string[],
  node: Node,
  reading: Reading,
): Type {
  const { notes } = reading;
  if (values.some((value) => typeof value === "object" && value !== null)) {
    notes.add("contract", node, "An enum of objects or arrays is checked by its type alone.");
    return type;
  }
  // Keep a listed string even if the format would reject it.
  const isAllowed = (value: unknown): boolean =>
    fits(value, type) || (typeof value === "string" && names.includes("string"));
  const kept = [...new Set(values.filter(isAllowed))] as Scalar[];
  if (!values.every(isAllowed)) notes.add("contract", node, "The enum's values that do not fit its type are left out.");
  if (kept.length === 0) return values.length === 0 ? nothing : type;
  return withDocs(unionOf([{ kind: "enum", values: kept }]), type.docs);
}

function readObject(node: Node, reading: Reading): ObjectType {
  const required = new Set(items(child(node, "required")).map(({ value }) => String(value)));
  const properties = new Map(entries(child(node, "properties")));
  const rest = restOf(node, reading);
  const declared = [...properties].flatMap(([name, schema]) => readField(name, schema, required.has(name), reading));
  const onlyRequired = [...required]
    .filter((name) => !properties.has(name))
    .map((name) => field(name, typeof rest === "object" ? rest : unknown, true));
  const object: ObjectType = { kind: "object", fields: [...declared, ...onlyRequired], rest };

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

function readArray(node: Node, reading: Reading): Type {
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
