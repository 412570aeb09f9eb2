import type { Check, Field, Json, NamedTypes, ObjectType, Type, UnionType } from "../../model/types.js";
import { clamp, isUnique, lengthRange, type Range } from "./bounds.js";
import { canonical, fitsType, validDefault } from "./defaults.js";
import { sampleBigint, sampleDate, sampleNumber } from "./quantities.js";
import { Random } from "./random.js";
import { leastSize } from "./size.js";
import { fitted, sampleText } from "./text.js";
import { rangeFor, textFor, word } from "./vocabulary.js";

/** Says whether a refinement of the design takes a value, which is undefined for an absent field. */
export type Judge = (check: Check & { kind: "refine" }, value: Json | undefined, type: Type) => boolean;

interface Place {
  readonly path: string;
  /** The nearest field's name. */
  readonly name: string;
  /** The named types that enclose this place. */
  readonly within: readonly string[];
  /** Which item of the nearest list this is in, so that items take the designed examples in turn. */
  readonly item: number;
  /** A refinement refused the usual value, so anything that is valid may come. */
  readonly roams: boolean;
}

export interface SampleOptions {
  /** Without one, refinements are not looked at. */
  readonly judge?: Judge | undefined;
  /** How many values a sample may be made of, if it holds only what is required. */
  readonly mostValues?: number;
  /** Any valid value may come, and not only the example or a plausible one. */
  readonly roams?: boolean;
}

/** Inside more named types than this, only what is required is filled in. Each is tried until a sample is short enough. */
const fullDepths = [3, 2, 1];
/** Shared types multiply: 20 levels of `{ a: Previous, b: Previous }` have no value with under a million parts. */
const mostValuesShown = 1000;
const seedsPerRefinement = 200;
/** Refinements inside refinements would multiply their tries. */
const seedsInAll = 20_000;
/** A member of a `z.xor` may have no value of its own. The search for one ends once it has made this many values. */
const valuesPerOverlap = 1000;

type NamedSamples = Map<string, { readonly value: Json | undefined; readonly size: number }>;
const namedSamples = new WeakMap<NamedTypes | Judge, NamedSamples>();

/** How one sample is tried. */
interface Attempt {
  readonly judge: Judge | undefined;
  readonly fullDepth: number;
  readonly roams: boolean;
  readonly mostValues: number;
}

class TooLarge extends Error {}

function withSomeLength(checks: readonly Check[], random: Random): Check[] {
  const { min, max } = lengthRange(checks);
  return [...checks, { kind: "length", value: random.integer(min, Math.min(max, min + 32)) }];
}

function sampleLeaf(type: Type, { name, roams }: Place, random: Random): Json | undefined {
  const checks = type.checks ?? [];
  const reach = roams ? 10 ** random.integer(1, 4) : 0;
  const preferred = roams && random.fraction() < 0.7 ? { min: -reach, max: reach } : undefined;
  const sized = roams && random.fraction() < 0.3 ? withSomeLength(checks, random) : undefined;
  switch (type.kind) {
    case "string": {
      const topic = roams ? random.pick([name, name, "", "id", "token", "name", "note"]) : name;
      return (sized && sampleText(sized, topic, random)) ?? sampleText(checks, topic, random);
    }
    case "number":
      return sampleNumber(checks, type.integer, preferred ?? rangeFor(name), random);
    case "bigint":
      return sampleBigint(checks, preferred ?? rangeFor(name), random);
    case "date":
      return sampleDate(checks, random);
    case "boolean":
      return random.fraction() < 0.5;
    case "enum": {
      const values = type.values.filter((value) => value !== null || type.values.length === 1);
      return values.length === 0 ? undefined : random.pick(values);
    }
    case "bytes":
      return btoa(fitted(word(random), lengthRange(sized ?? checks), random));
    case "file":
    case "byteStream": {
      const mediaType = checks.find((check) => check.kind === "mime")?.types[0] ?? "";
      return `${word(random)}.${/\/(?!plain)([a-z\d]{2,4})$/.exec(mediaType)?.[1] ?? "txt"}`;
    }
    default:
      return textFor(name, random);
  }
}

/** Throws `TooLarge` once it has made or tried too many values. */
function trySample(root: Type, types: NamedTypes, seedPath: string, attempt: Attempt): Json | undefined {
  const { judge, fullDepth, mostValues } = attempt;
  const named = namedSamples.get(judge ?? types) ?? (new Map() as NamedSamples);
  namedSamples.set(judge ?? types, named);
  let seedsLeft = seedsInAll;
  let size = 0;
  /** Unlike `size`, this counts the values that were thrown away too. */
  let made = 0;
  /** The members of a `z.xor` for which a search has failed. They get one try from then on. */
  const overlapped = new Set<Type>();

  function grow(values: number): void {
    size += values;
    if (size > mostValues) throw new TooLarge();
  }

  function refined(
    type: Type,
    checks: readonly Check[] | undefined,
    place: Place,
    make: (place: Place) => Json | undefined,
  ): Json | undefined {
    return until((value) => isTaken(checks, value, type), place, make);
  }

  /** Tries other seeds until a value passes the test. */
  function until(
    test: (value: Json) => boolean,
    place: Place,
    make: (place: Place) => Json | undefined,
    mostMade = Infinity,
  ): Json | undefined {
    const before = size;
    let value = make(place);
    const limit = made + mostMade;
    for (let seed = 1; value !== undefined && !test(value); seed++) {
      if (seed > seedsPerRefinement || made >= limit || seedsLeft-- <= 0) return undefined;
      size = before;
      value = make({ ...place, path: `${place.path}#${seed}`, roams: true });
    }
    return value;
  }

  function isTaken(checks: readonly Check[] | undefined, value: Json | undefined, type: Type): boolean {
    return !judge || !checks || checks.every((check) => check.kind !== "refine" || judge(check, value, type));
  }

  /** Whether to leave out what may be left out. */
  function isLean(place: Place): boolean {
    return place.within.length > fullDepth || (place.roams && new Random(`${place.path}?`).fraction() < 0.3);
  }

  function designed(type: Type, place: Place): Json | undefined {
    const examples = place.roams ? undefined : type.docs?.examples;
    return examples?.[place.item % examples.length];
  }

  function visitField(field: Field, place: Place): Json | undefined {
    const fallback = validDefault(field, types);
    return refined(field.type, field.refinements, place, (at) =>
      fallback === undefined || at.roams || designed(field.type, at) !== undefined ? visit(field.type, at) : fallback,
    );
  }

  function visitObject({ fields, rest, checks }: ObjectType, place: Place): Json | undefined {
    const { path, within, item, roams } = place;
    const { min, max } = lengthRange(checks);
    let spare = max - fields.filter(({ optional }) => !optional).length;
    const entries: [string, Json][] = [];
    for (const field of fields) {
      const at = { path: `${path}.${field.name}`, name: field.name, within, item, roams };
      const mayBeAbsent = field.optional && isTaken(field.refinements, undefined, field.type);
      const isUnwanted = entries.length >= min && (isLean(at) || field.type.docs?.deprecated);
      if (mayBeAbsent && (isUnwanted || spare-- <= 0)) continue;
      const value = visitField(field, at);
      if (value !== undefined) entries.push([field.name, value]);
      else if (!mayBeAbsent) return undefined;
    }
    if (entries.length >= min) return Object.fromEntries(entries);
    const lacking = { min: min - entries.length, max: min - entries.length };
    const others = typeof rest === "string" ? undefined : visitRecord({ kind: "string" }, rest, lacking, place);
    return others && { ...others, ...Object.fromEntries(entries) };
  }

  /** As many items as can be made, if that is enough. */
  function visitItems(
    typeAt: (index: number) => Type | undefined,
    min: number,
    count: number,
    place: Place,
    areUnique = false,
  ): Json[] | undefined {
    const items: Json[] = [];
    const taken = new Set<string>();
    const isNew = (value: Json): boolean => !areUnique || taken.size < taken.add(canonical(value)).size;
    for (let item = 0; item < count; item++) {
      const type = typeAt(item);
      const value = type && until(isNew, { ...place, path: `${place.path}[${item}]`, item }, (at) => visit(type, at));
      if (value === undefined) break;
      items.push(value);
    }
    return items.length < min ? undefined : items;
  }

  function visitRecord(key: Type, value: Type, range: Range, place: Place): Record<string, Json> | undefined {
    const count = clamp(isLean(place) ? 0 : 2, range);
    const keys = visitItems(() => key, 0, count, { ...place, path: `${place.path}{}`, name: "" }, range.min > 1);
    const values = visitItems(() => value, range.min, keys?.length ?? 0, place);
    return values && Object.fromEntries(values.map((item, index) => [keys?.[index] as string | number, item] as const));
  }

  function visitNamed(name: string, place: Place): Json | undefined {
    const target = types.get(name)?.type;
    // A type shows once inside itself at the top. Anything that can end can do so without a repeat.
    if (!target || (place.within.length > 1 && place.within.includes(name))) return undefined;
    const within = [...place.within, name];
    if (within.length > 1 || place.roams) return visit(target, { ...place, within });
    // The outermost named type starts a path of its own, so the methods that share it share its sample too.
    const path = `${name}:${place.name}${place.path.match(/\[\d+\]/g)?.join("") ?? ""}`;
    const key = `${fullDepth} ${path}`;
    const known = named.get(key);
    if (known) {
      grow(known.size);
      return known.value;
    }
    const before = size;
    const value = visit(target, { ...place, path, within });
    named.set(key, { value, size: size - before });
    return value;
  }

  function visitUnion({ members, exclusive }: UnionType, place: Place): Json | undefined {
    const first = (place.roams ? new Random(place.path).integer(0, members.length) : place.item) % members.length;
    const inTurn = [...members.slice(first), ...members.slice(0, first)];
    // In a ring of unions, only the smallest member is sure to lead to an end.
    if (place.within.length > fullDepth) inTurn.sort((a, b) => leastSize(a, types) - leastSize(b, types) || 0);
    for (const member of inTurn) {
      const others = exclusive ? members.toSpliced(members.indexOf(member), 1) : [];
      const fitsNoOther = (value: Json): boolean => !others.some((other) => fitsType(value, other, types, true));
      const before = made;
      const value = until(fitsNoOther, place, (at) => visit(member, at), overlapped.has(member) ? 0 : valuesPerOverlap);
      if (value !== undefined) return value;
      if (made - before >= seedsPerRefinement) overlapped.add(member);
    }
    return undefined;
  }

  function make(type: Type, place: Place): Json | undefined {
    grow(1);
    made++;
    const example = designed(type, place);
    if (example !== undefined) return example;
    switch (type.kind) {
      case "ref":
        return visitNamed(type.name, place);
      case "object":
        return visitObject(type, place);
      case "nullable":
        return isLean(place) ? null : (visit(type.inner, place) ?? null);
      case "array": {
        const range = lengthRange(type.checks);
        const usual = place.roams ? new Random(place.path).integer(1, 6) : /\[\d/.test(place.path) ? 1 : 2;
        return visitItems(
          () => type.item,
          range.min,
          clamp(isLean(place) ? 0 : usual, range),
          place,
          type.checks?.some(isUnique),
        );
      }
      case "tuple": {
        const { min, max } = lengthRange(type.checks);
        const range = { min: Math.max(min, type.required), max };
        const count = clamp(isLean(place) ? 0 : type.items.length, range);
        return visitItems((index) => type.items[index] ?? type.rest, range.min, count, place);
      }
      case "record":
        return visitRecord(type.key, type.value, lengthRange(type.checks), place);
      case "union":
        return visitUnion(type, place);
      default:
        return sampleLeaf(type, place, new Random(place.path));
    }
  }

  function visit(type: Type, place: Place): Json | undefined {
    return judge ? refined(type, type.checks, place, (at) => make(type, at)) : make(type, place);
  }

  const name = seedPath.split(/[./ ]/).at(-1) ?? "";
  return visit(root, { path: seedPath, name, within: [], item: 0, roams: attempt.roams });
}

/**
 * A valid value in its wire form: the design's own example, or else a plausible one that depends only on the type and
 * the path, which ends in the field's name (`storage.show.payload.id`). A file or a byte stream is a file's name.
 * It is undefined where none was found, or none that is small enough.
 */
export function findSample(
  root: Type,
  types: NamedTypes,
  seedPath: string,
  { judge, mostValues = mostValuesShown, roams = false }: SampleOptions = {},
): Json | undefined {
  for (const fullDepth of [...fullDepths, -1]) {
    const attempt = { judge, roams, fullDepth, mostValues: fullDepth < 0 ? mostValues : mostValuesShown };
    try {
      return trySample(root, types, seedPath, attempt);
    } catch (error) {
      if (!(error instanceof TooLarge)) throw error;
      if (leastSize(root, types) > mostValues) break;
    }
  }
  return undefined;
}
