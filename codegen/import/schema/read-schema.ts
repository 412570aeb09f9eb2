import { hintedTypes, impliesType, numericKeyword, typeOfKeyword } from "../../document/keywords.js";
import { child, entries, fields, isObject, items, text, type Node } from "../../document/node.js";
import { keys, Notes } from "../notes.js";
import type { Reading } from "../source.js";
import { annotate, keywordOf, withDefault } from "./annotate.js";
import { sizeChecks } from "./checks.js";
import { isCompared, noteEqualItems, unique, withCounts } from "./collections.js";
import { allTypes, declaredTypes } from "./declared-types.js";
import { fits } from "./fits.js";
import { lazyField } from "./lazy-field.js";
import { merge, restrictKeys } from "./merge.js";
import { readNumber, readString } from "./scalars.js";
import {
  alternatives,
  isNothing,
  nothing,
  onlyNull,
  plainString,
  undeclared,
  unknown,
  withDocs,
  type Field,
  type Leaf,
  type ObjectType,
  type Scalar,
  type Type,
} from "./type.js";
import { exclusive } from "./overlap.js";
import { withOtherTypes } from "./other-types.js";
import { onlyRequired, withUnevaluated } from "./unevaluated.js";
import { tagged, unionOf } from "./unions.js";

const readKeywords = new Set([
  ...typeOfKeyword.keys(),
  ...keys("$ref $defs type format enum const allOf anyOf oneOf discriminator unevaluatedProperties"),
  ...keys("title description deprecated examples default readOnly writeOnly xml"),
]);
const contractKeywords = keys(`not if then else contains minContains maxContains
  dependentRequired dependentSchemas dependencies unevaluatedItems additionalItems $dynamicRef`);

/** `field` and `named` may have a default. A `part` is merged with its neighbours, so it need not stand alone. */
type Role = "field" | "named" | "part" | "whole";

/** `implied` holds the types of the schema that this one is a part of. */
export function readSchema(node: Node, outer: Reading, role: Role = "whole", implied: readonly string[] = []): Type {
  // Only the notes within a `oneOf` decide whether it can be exclusive.
  const reading = fields(node).oneOf === undefined ? outer : { ...outer, notes: outer.notes.part() };
  const { notes } = reading;
  if (node.value === false) return anyValue(node, reading);
  if (!isObject(node.value)) return unknown;
  notes.addUnread(node, readKeywords, contractKeywords);
  if (node.value.default !== undefined && role === "whole")
    notes.add("documentation", child(node, "default"), "Only a field or a parameter can have a default.");
  for (const check of items(child(node, "x-goats-checks"))) {
    if (fields(check).refine === true) notes.add("contract", check, "A refinement is code, which no document holds.");
  }

  for (const [key, value] of Object.entries(node.value)) {
    const isSize = /(Length|Items|Properties)$/.test(key);
    if (numericKeyword.test(key) && (typeof value !== "number" || (isSize && (value < 0 || value % 1 !== 0))))
      notes.add("contract", child(node, key), "This is not a number that the keyword takes, so it is not checked.");
  }

  const names = typesOf(node, implied, reading);
  const parts = [
    readReference(node, reading),
    ...items(child(node, "allOf")).map((part) => readSchema(part, reading, "part", names)),
    readOwnKeywords(node, names, reading),
  ];
  const [oneOf = [], anyOf = []] = ["oneOf", "anyOf"].map((keyword) =>
    items(child(node, keyword)).map((member) => readSchema(member, reading, "part", names)),
  );
  const common = parts.reduce((left, right) => merge(left, right, node, reading));
  const merged = [oneOf, anyOf].reduce(
    (all, members) => (members.length > 0 ? merge(all, unionOf(members), node, reading) : all),
    common,
  );
  if (isNothing(merged) && role !== "part") return anyValue(node, reading);
  const others = restIn(child(node, "unevaluatedProperties"), reading);
  const whole = fields(node).unevaluatedProperties === true ? merged : withUnevaluated(merged, others, node, reading);
  const type = tagged(role === "part" || reading.source.isOwn ? whole : freeForm(whole), node, reading);
  const alone = (member: Type): Type => {
    const own = merge(common, member, node, { ...reading, notes: new Notes() });
    return reading.source.isOwn ? own : freeForm(own);
  };
  const chosen = exclusive(type, node, () => oneOf.map(alone), reading);
  // A named type keeps the type of its keywords, for responses, forms and the types that extend it.
  return annotate(role === "part" || role === "named" ? chosen : withOtherTypes(chosen, node, reading), node, reading);
}

/** The types that a value can have; none where the schema does not say. */
function typesOf(node: Node, implied: readonly string[], { source, notes }: Reading): readonly string[] {
  const schema = fields(node);
  const declared = schema.type === undefined && implied.length > 0 ? implied : declaredTypes(node, source.document);
  if (declared.length > 0 || !impliesType(schema)) return declared;
  const message =
    "This schema has no type, so a response, a form or a parameter has the one that its keywords describe.";
  notes.add("addition", node, message);
  return hintedTypes(schema);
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

function readOwnKeywords(node: Node, names: readonly string[], reading: Reading): Type {
  const schema = fields(node);
  const isHinted = hintedTypes(schema).length > 0;
  const hasKeywords = isHinted || schema.type !== undefined || schema.format !== undefined;
  let types = hasKeywords && names.length > 0 ? names : isHinted ? allTypes : [];
  if (schema["x-goats-type"] !== undefined) types = types.filter((name) => name !== "integer");
  if (types.length === 0 && schema.format !== undefined)
    reading.notes.add("documentation", child(node, "format"), "A format with no type is left out.");

  const type = types.length === 0 ? unknown : unionOf(types.map((name) => readType(name, node, reading)));
  const listed = Array.isArray(schema.enum) ? (schema.enum as unknown[]) : undefined;
  const isConstant = (value: unknown): boolean => JSON.stringify(value) === JSON.stringify(schema.const);
  const values = "const" in schema ? (listed?.filter(isConstant) ?? [schema.const]) : listed;
  return values ? readEnum(values, type, node, reading) : type;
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

function readEnum(values: readonly unknown[], type: Type, node: Node, reading: Reading): Type {
  const { notes } = reading;
  if (values.some((value) => typeof value === "object" && value !== null)) {
    notes.add("contract", node, "An enum of objects or arrays is checked by its type alone.");
    return type;
  }
  // Keep a listed string even if the format would reject it.
  const texts = alternatives(type).filter((each): each is Leaf => /^(string|date|bigint|bytes|file)$/.test(each.kind));
  const isAllowed = (value: unknown): boolean =>
    fits(value, type) || texts.some(({ checks }) => fits(value, { kind: "string", checks }));
  const kept = [...new Set(values.filter(isAllowed))] as Scalar[];
  if (!values.every(isAllowed)) notes.add("contract", node, "The enum's values that do not fit its type are left out.");
  if (kept.length === 0) return values.length === 0 ? nothing : type;
  return withDocs(unionOf([{ kind: "enum", values: kept }]), type.docs);
}

function readObject(node: Node, reading: Reading): ObjectType {
  const required = new Set(items(child(node, "required")).map(({ value }) => String(value)));
  const properties = new Map(entries(child(node, "properties")));
  const patterns = child(node, "patternProperties");
  const [only] = entries(patterns);
  if (only) reading.notes.add("contract", patterns, "The keys that match these patterns get through unchecked.");
  const written = only ? unknown : restIn(child(node, "additionalProperties"), reading);
  // Items that differ only in undeclared fields are not equal, so those are kept.
  const rest = written === "drop" && isCompared(node, reading) ? undeclared : written;
  if (required.has("__proto__") && !properties.has("__proto__")) notePrototype(child(node, "required"), reading);
  const declared = [...properties].flatMap(([name, schema]) => readField(name, schema, required.has(name), reading));
  const undeclaredFields = [...required]
    .filter((name) => !properties.has(name) && name !== "__proto__")
    .map((name) => onlyRequired(name, written, node, reading));
  const object = withKeys({ kind: "object", fields: [...declared, ...undeclaredFields], rest }, node, reading);
  return withCounts(object, node, reading);
}

function restIn(keyword: Node, reading: Reading): ObjectType["rest"] {
  return keyword.value === undefined ? "drop" : keyword.value === false ? "refuse" : readSchema(keyword, reading);
}

function withKeys(object: ObjectType, node: Node, reading: Reading): ObjectType {
  const names = child(node, "propertyNames");
  if (names.value === undefined) return object;
  const key = names.value === false ? nothing : readSchema(names, reading, "part", ["string"]);
  return restrictKeys(object, merge(key, plainString, names, reading), names, reading);
}

function notePrototype(node: Node, { notes }: Reading): void {
  notes.add("contract", node, "A field cannot be named __proto__, so it is left out.");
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
    notePrototype(schema, reading);
    return [];
  }
  // goats calls a field with a default required in a response, since it is always sent.
  const required = isListed && !(source.isOwn && fields(schema).default !== undefined);
  const read = (): Type => withDefault(readSchema(schema, reading, "field"), schema, required, reading);
  return [lazyField(name, required, read, schema, reading)];
}

function readArray(node: Node, reading: Reading): Type {
  const { minItems, maxItems, items: rest, uniqueItems } = fields(node);
  const prefix = items(child(node, Array.isArray(rest) ? "items" : "prefixItems"));
  const item = (): Type => (Array.isArray(rest) ? unknown : readSchema(child(node, "items"), reading));
  if (prefix.length === 0 && maxItems === 0 && !minItems) return { kind: "tuple", items: [], required: 0 };
  if (prefix.length === 0 && rest === false)
    return { kind: "array", item: unknown, checks: sizeChecks({ ...node, value: { minItems, maxItems: 0 } }, "Items") };
  if (prefix.length === 0) {
    const array = { kind: "array", item: item(), checks: sizeChecks(node, "Items") } as const;
    if (uniqueItems !== true) return array;
    noteEqualItems(array.item, node, reading);
    return { ...array, checks: [...array.checks, unique] };
  }
  if (uniqueItems === true)
    reading.notes.add("contract", child(node, "uniqueItems"), "A tuple's items are not checked to be unique.");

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
