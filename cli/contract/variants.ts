// Payloads that differ from another in one place: at and past each bound, and smaller.
import { lengthRange } from "../../codegen/emit/samples/bounds.js";
import type { Random } from "../../codegen/emit/samples/random.js";
import { findSample } from "../../codegen/emit/samples/sample.js";
import { sampleText } from "../../codegen/emit/samples/text.js";
import type { Check, Json, NamedTypes, Type } from "../../codegen/model/types.js";
import { allowsNull, alternatives, deref } from "../../codegen/model/walk.js";
import { isRecord, own, type Key } from "../../runtime/wire/values.js";

/** Undefined is an absent value. */
export type Value = Json | undefined;

export interface Edit {
  readonly path: readonly Key[];
  readonly value: Value;
}

/** A place in a payload, with what is there now. */
export interface Site extends Edit {
  readonly type: Type;
  readonly isOptional: boolean;
}

const longestText = 70_000;
const longestList = 1001;
const mostSites = 500;

/** Text that breaks queries, templates and encodings where a handler is careless. None of it is an attack. */
const awkwardTexts = ['it\'s "quoted"', "100% a+b&c=d", "Zoë 山羊 🐐", "<b>\\", "0", "null"];

export function edited(root: Value, { path: [key, ...path], value }: Edit): Value {
  if (key === undefined) return value;
  if (Array.isArray(root)) {
    return (root as Json[]).flatMap((item, index) => {
      const part = index === key ? edited(item, { path, value }) : item;
      return part === undefined ? [] : [part];
    });
  }
  if (!isRecord(root)) return root;
  const entries = Object.entries({ ...root, [key]: edited(own(root, String(key)) as Value, { path, value }) });
  return Object.fromEntries(entries.filter(([, part]) => part !== undefined)) as Json;
}

/** The member of a union or a nullable that a list or an object belongs to. */
function memberFor(value: Json, type: Type, types: NamedTypes): Type | undefined {
  const members = alternatives(type, types);
  if (Array.isArray(value)) return members.find(({ kind }) => kind === "array" || kind === "tuple");
  if (!isRecord(value)) return undefined;
  const isPossible = (member: Type): boolean =>
    member.kind === "object" &&
    member.fields.every(({ name, type: part }) => {
      const tag = deref(part, types);
      return tag.kind !== "enum" || !Object.hasOwn(value, name) || tag.values.includes(value[name] as string);
    });
  return members.find(isPossible) ?? members.find(({ kind }) => kind === "record");
}

/** The places of a payload, outermost first. A list has one for its first item, and an absent field has one too. */
export function sitesOf(root: Value, rootType: Type, types: NamedTypes): Site[] {
  const sites: Site[] = [{ path: [], value: root, type: rootType, isOptional: false }];
  for (const { path, value, type: whole } of sites) {
    if (sites.length > mostSites) break;
    const type = value === undefined ? undefined : memberFor(value, whole, types);
    const add = (key: Key, part: Type, isOptional: boolean): void => {
      const inside = Object.hasOwn(value as object, key) ? (value as Record<Key, Json>)[key] : undefined;
      if (inside !== undefined || typeof key === "string")
        sites.push({ path: [...path, key], value: inside, type: part, isOptional });
    };
    if (type?.kind === "object")
      for (const field of type.fields) add(field.name, field.type, field.optional || field.default !== undefined);
    else if (type?.kind === "array") add(0, type.item, false);
    else if (type?.kind === "tuple") type.items.forEach((item, index) => add(index, item, false));
    else if (type?.kind === "record")
      for (const key of Object.keys(value as object).slice(0, 1)) add(key, type.value, true);
  }
  return sites;
}

function boundsOf(checks: readonly Check[]): (number | string)[] {
  return checks.flatMap((check) => (check.kind === "minimum" || check.kind === "maximum" ? [check.value] : []));
}

function edgeLengths(checks: readonly Check[], longest: number): number[] {
  const { min, max } = lengthRange(checks);
  return [min, max, min - 1, max + 1].filter((length) => length >= 0 && length <= longest);
}

function edgeNumbers(checks: readonly Check[], isInteger: boolean, now: Value): Json[] {
  const step = Number(checks.find((check) => check.kind === "multipleOf")?.value ?? (isInteger ? 1 : 0.5));
  const near = boundsOf(checks)
    .map(Number)
    .flatMap((bound) => [bound, bound - step, bound + step]);
  const between = typeof now === "number" ? [now + step / 2, now + 1] : [];
  // Past 2^53 a limit is goats's own, and no contract's.
  return [...near, 0, -1, ...between].filter((value) => Math.abs(value) <= Number.MAX_SAFE_INTEGER);
}

function edgeTexts(checks: readonly Check[], random: Random): Json[] {
  const others = checks.filter(({ kind }) => !/length$/i.test(kind));
  // Only one text is empty, and a search for one that matches a pattern would use up all its attempts.
  const sized = edgeLengths(checks, longestText).map(
    (length) =>
      (length > 0 && length <= 1000
        ? sampleText([...others, { kind: "length", value: length }], "", random)
        : undefined) ?? "a".repeat(length),
  );
  return [
    ...sized,
    others.length > 0
      ? "not valid!"
      : Array.from(awkwardTexts.slice(0, 3).join(" ")).slice(0, lengthRange(checks).max).join(""),
  ];
}

function edgesOfKind(type: Type, { value, path }: Site, types: NamedTypes, random: Random): Json[] {
  const { checks = [] } = type;
  switch (type.kind) {
    case "number":
      return [...edgeNumbers(checks, type.integer, value), "text"];
    case "bigint":
      return [
        ...boundsOf(checks).flatMap((bound) => [0n, -1n, 1n].map((step) => String(BigInt(bound) + step))),
        "text",
      ];
    case "date": {
      const times = boundsOf(checks).flatMap((bound) => [0, -1, 1].map((step) => new Date(bound).getTime() + step));
      return [...times.flatMap((time) => (new Date(time).toJSON() as string | null) ?? []), "not a date"];
    }
    case "string":
      return [...edgeTexts(checks, random), 12];
    case "bytes":
      return [...edgeLengths(checks, longestText).map((length) => btoa("a".repeat(length))), "not base64!"];
    case "boolean":
      return [true, false, "maybe"];
    case "enum":
      return [...type.values.slice(0, 20), "unlisted"];
    case "array": {
      const item = (index: number): Value => findSample(type.item, types, `${path.join(".")}[${index}]`);
      const lists = edgeLengths(checks, longestList).map((length) =>
        Array.from({ length }, (_, index) => item(index % 50) ?? null),
      );
      return [...lists, [item(0) ?? null, item(0) ?? null], "text"];
    }
    case "tuple":
      return Array.isArray(value) ? [value.slice(0, -1) as Json[], [...(value as Json[]), "extra"]] : [];
    case "object":
      return [...(type.rest === "refuse" && isRecord(value) ? [{ ...(value as object), unlisted: 1 }] : []), "text"];
    case "record":
      return [{}, "text"];
    default:
      return [];
  }
}

/** The examples that the contract gives for a place. */
export function examplesAt({ type }: Site, types: NamedTypes): readonly Json[] {
  return type.docs?.examples ?? deref(type, types).docs?.examples ?? [];
}

/** Values at and just past the bounds of a place, of another type, and none. The validators say which are valid. */
export function edgesAt(site: Site, types: NamedTypes, random: Random): Value[] {
  const members = alternatives(site.type, types).slice(0, 10);
  const samples =
    members.length > 1 || site.value === undefined
      ? members.map((member) => findSample(member, types, site.path.join(".")))
      : [];
  // Many servers read null as an absent field, which harms nobody.
  const nothing = site.isOptional && !allowsNull(site.type, types) ? [undefined] : [undefined, null];
  return [...samples, ...members.flatMap((member) => edgesOfKind(member, site, types, random)), ...nothing];
}

/** A value of the kind that is at a place now, from further afield than samples go. */
export function unusualAt({ value }: Site, random: Random): Value {
  if (typeof value === "string") return random.pick(awkwardTexts);
  return typeof value === "number" ? random.pick([-1, 1]) * random.integer(0, 10 ** random.integer(1, 9)) : value;
}

/** Simpler values for a place, the simplest first. */
export function simplerAt({ value, path }: Site): Value[] {
  const none = path.length > 0 && value !== undefined ? [undefined] : [];
  if (typeof value === "number")
    return [...none, ...[0, 1, Math.trunc(value / 2)].filter((each) => Math.abs(each) < Math.abs(value))];
  if (typeof value !== "string" && !Array.isArray(value)) return none;
  const parts = typeof value === "string" ? Array.from(value) : (value as Json[]);
  const half = Math.ceil(parts.length / 2);
  const halves = parts.length > 1 ? [parts.slice(0, 1), parts.slice(0, half), parts.slice(half)] : [];
  return [...none, ...halves.map((each) => (typeof value === "string" ? (each as string[]).join("") : each))];
}
