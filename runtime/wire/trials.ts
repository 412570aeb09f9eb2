// Picks the member of an untagged union that keeps most of a value. A trial asks whether a value fits a shape
// exactly, so nothing is forgiven in it. One value may take a million trials, so each shape is compiled once.
import { fewestMembers, isNearIndex, mostAskedFor } from "../costs.js";
import { fieldPicker, listsItsFields } from "./fields.js";
import { roomFor } from "./hidden-classes.js";
import {
  open,
  present,
  type ObjectShape,
  type OpenShape,
  type ScalarShape,
  type Shape,
  type UnionShape,
} from "./shape.js";
import { hasName, isBinaryOrDate, isRecord, newSparse, own, type Values } from "./values.js";
import type { Direction, Kinds, Visit } from "./walk.js";

/** The state of one walk's trials. */
export interface Run {
  readonly kinds: Kinds;
  readonly direction: Direction;
  /** The walk's own visitor, which reads defaults. */
  readonly visit: Visit;
  /** How much of the value is kept so far. */
  score: number;
  steps: number;
  /** The unions around the current value that have several members to look inside it. */
  contests: number;
  outcomes: Map<Trial, Map<unknown, readonly [result: unknown, score: number]>> | undefined;
}

export function newRun(kinds: Kinds, direction: Direction, visit: Visit): Run {
  return { kinds, direction, visit, score: 0, steps: 0, contests: 0, outcomes: undefined };
}

/** Converts a value and adds to the score. Gives undefined for a mismatch, after which the score means nothing. */
type Trial = (value: unknown, run: Run) => unknown;

/** Makes a member whose enums know the value beat any member that only has more fields in common with it. */
const unknownEnumCost = 1e6;

/** Trials that take fewer steps are cheaper to repeat than to remember. */
const stepsWorthRemembering = 16;

/** Without this, a recursive union would take time in 2 to its depth. */
function remembered(trial: Trial): Trial {
  return (value, run) => {
    if (run.contests === 0 || typeof value !== "object") return trial(value, run);
    const start = run.steps++;
    const known = run.outcomes?.get(trial)?.get(value);
    if (known) {
      run.score += known[1];
      return known[0];
    }
    const before = run.score;
    const result = trial(value, run);
    if (run.steps - start >= stepsWorthRemembering) {
      run.outcomes ??= new Map();
      const outcomes = run.outcomes.get(trial) ?? new Map<unknown, readonly [unknown, number]>();
      run.outcomes.set(trial, outcomes.set(value, [result, run.score - before]));
      run.steps = start + 1;
    }
    return result;
  };
}

/** Loses to a member that converts the value, where JSON cannot hold it as it is. */
const anything: Trial = /* @__PURE__ */ remembered((value, run) => {
  if (run.direction === "read" || run.contests === 0 || value === null) return value;
  if (typeof value === "bigint" || (typeof value === "object" && isBinaryOrDate(value))) run.score -= unknownEnumCost;
  else if (typeof value === "object") {
    const before = run.score;
    const items = Array.isArray(value) ? (value as unknown[]) : Object.values(value);
    run.steps += items.length;
    for (let index = 0; index < items.length && run.score === before; index++) anything(items[index], run);
  }
  return value;
});

function scalarTrial(shape: ScalarShape): Trial {
  switch (shape) {
    case "unknown":
      return anything;
    case "string":
      return (value) => (typeof value === "string" ? value : undefined);
    case "boolean":
      return (value) => (typeof value === "boolean" ? value : undefined);
    case "integer":
      return (value) => (Number.isSafeInteger(value) ? value : undefined);
    case "number":
      return (value) => (Number.isFinite(value) ? value : undefined);
    default:
      return (value, run) => run.kinds[shape]?.(value, run.direction === "read");
  }
}

function enumTrial(values: readonly unknown[]): Trial {
  const known = new Set(values);
  const types = new Set(values.filter((value) => value !== null).map((value) => typeof value));
  return (value, run) => {
    if (known.has(value)) return value;
    run.score -= unknownEnumCost;
    return types.has(typeof value) ? value : undefined;
  };
}

/** `items` are a tuple's, and `rest` is for all that follow. */
function listTrial(items: readonly Trial[], required: number, rest: Trial | undefined): Trial {
  return remembered((value, run) => {
    if (!Array.isArray(value) || value.length < required) return undefined;
    const list = value as unknown[];
    // An array that was read is copied only once an item changes. A service's may change later, or have a `toJSON`.
    let result = run.direction === "read" ? list : [...list];
    run.steps += list.length;
    for (let index = 0; index < list.length; index++) {
      const item = (index < items.length ? items[index] : rest)?.(list[index], run);
      if (item === undefined) return undefined;
      if (item === list[index]) continue;
      if (result === list) result = list.slice();
      result[index] = item;
    }
    return result;
  });
}

const noKeys: readonly string[] = [];

function objectTrial({ fields: shapes, rest }: ObjectShape): Trial {
  const fields = Object.entries(shapes as Record<string, Shape>).map(([name, shape]) => {
    const { optional, default: fallback } = open(shape) as { optional?: Shape; default?: unknown };
    const isInherited = name in Object.prototype;
    return { name, shape, isInherited, isOptional: !!optional, fallback, trial: trialOf(optional ?? shape) };
  });
  const required = fields.filter(({ isOptional }) => !isOptional);
  const pick = fields.length - required.length > mostAskedFor ? fieldPicker(fields) : undefined;
  const names = new Set(["__proto__", ...Object.keys(shapes)]);
  const hasIndex = Object.keys(shapes).some(isNearIndex);
  const other = rest && trialOf(rest);
  const read = (value: Values, { name, isInherited }: (typeof fields)[number]): unknown =>
    isInherited ? own(value, name) : value[name];

  return remembered((value, run) => {
    if (!isRecord(value) || isBinaryOrDate(value)) return undefined;
    for (const field of required) if (read(value, field) === undefined) return undefined;
    const reads = run.direction === "read";
    const keys = other ? Object.keys(value) : noKeys;
    const given = pick?.(value);
    const result = given && !other ? given.room : hasIndex ? newSparse() : roomFor(keys);
    for (const field of given?.picked ?? fields) {
      const item = read(value, field);
      const before = run.score;
      const converted = item === undefined ? undefined : field.trial(item, run);
      if (converted !== undefined) {
        result[field.name] = converted;
        run.score++;
        continue;
      }
      // A client reads a null as absent where the field cannot be null.
      if (item !== undefined && !(reads && field.isOptional && item === null)) return undefined;
      if (field.fallback !== undefined && run.direction !== "send") {
        const fallback: unknown =
          typeof field.fallback === "object" ? JSON.parse(JSON.stringify(field.fallback)) : field.fallback;
        result[field.name] = reads ? run.visit(fallback, field.shape) : fallback;
      }
      // A default keeps nothing of the value.
      run.score = before;
    }
    if (!other) return result;
    run.steps += keys.length;
    for (const key of keys) {
      const item = value[key];
      if (item === undefined || names.has(key)) continue;
      if ((result[key] = other(item, run)) === undefined) return undefined;
      run.score += 0.5;
    }
    return result;
  });
}

/** The place of the member that a value's tag picks, or -1. */
export function taggedIndex({ values, absent }: UnionShape, tag: unknown): number {
  return (tag === undefined ? absent : values?.findIndex((tags) => tags.includes(tag as string))) ?? -1;
}

/** A client lets through a member that a later server added. */
function newMember(value: unknown, run: Run): unknown {
  run.score -= unknownEnumCost;
  return run.direction === "read" && value !== null ? value : undefined;
}

/** Whether more than one member may look inside a value. */
function isContested({ union }: UnionShape): boolean {
  const members = union.map(present);
  const count = (...kinds: string[]): number =>
    members.filter((member) => typeof member === "object" && kinds.some((kind) => kind in member)).length;
  return members.includes("unknown") || count("union", "array", "tuple") > 1 || count("union", "fields", "record") > 1;
}

function requiredNames(member: Shape): string[] {
  const shape = present(member);
  if (typeof shape !== "object" || !("fields" in shape)) return [];
  const fields = Object.entries(shape.fields as Record<string, Shape>);
  return fields.flatMap(([name, field]) => ((open(field) as { optional?: Shape }).optional ? [] : name));
}

function hasAll(keys: readonly string[], names: readonly string[]): boolean {
  for (let at = 0; at < names.length; at++) if (!hasName(keys, names[at] as string)) return false;
  return true;
}

function unionTrial(shape: UnionShape): Trial {
  const members = shape.union.map(trialOf);
  const { tag: tagName } = shape;
  if (tagName !== undefined) {
    return (value, run) => {
      if (!isRecord(value)) return undefined;
      const tag = own(value, tagName);
      const member = members[taggedIndex(shape, tag)];
      return member ? member(value, run) : tag === undefined ? undefined : newMember(value, run);
    };
  }
  const contests = Number(isContested(shape));
  const needs = shape.union.map(requiredNames);
  const isLarge = needs.filter((names) => names.length > 0).length >= fewestMembers;
  return (value, run) => {
    const keys = isLarge && listsItsFields(value) ? Object.getOwnPropertyNames(value) : undefined;
    run.steps += keys?.length ?? 0;
    const before = run.score;
    let best: unknown;
    let bestScore = -Infinity;
    run.contests += contests;
    for (let index = 0; index < members.length; index++) {
      if (keys && !hasAll(keys, needs[index] as string[])) continue;
      run.score = 0;
      const result = (members[index] as Trial)(value, run);
      if (result === undefined || run.score <= bestScore) continue;
      best = result;
      bestScore = run.score;
      // Only fields add to a score.
      if (bestScore === 0 && typeof value !== "object") break;
    }
    run.contests -= contests;
    run.score = before + (best === undefined ? 0 : bestScore);
    return best === undefined ? newMember(value, run) : best;
  };
}

function compile(shape: Exclude<OpenShape, string>): Trial {
  if ("union" in shape) return unionTrial(shape);
  if ("enum" in shape) return enumTrial(shape.enum);
  if ("fields" in shape) return objectTrial(shape);
  if ("record" in shape) return objectTrial({ fields: {}, rest: shape.record });
  if ("array" in shape) return listTrial([], 0, trialOf(shape.array));
  if ("tuple" in shape) return listTrial(shape.tuple.map(trialOf), shape.required, shape.rest && trialOf(shape.rest));
  if ("optional" in shape) return trialOf(shape.optional);
  const inner = trialOf(shape.nullable);
  return (value, run) => (value === null ? null : inner(value, run));
}

const compiled = new WeakMap<object, Trial>();

export function trialOf(shape: Shape): Trial {
  if (typeof shape === "string") return scalarTrial(shape);
  if (typeof shape === "function") {
    // Every cycle of shapes passes through a function, so compiling ends here.
    let trial: Trial | undefined;
    return (value, run) => (trial ??= trialOf(shape()))(value, run);
  }
  let trial = compiled.get(shape);
  if (!trial) compiled.set(shape, (trial = compile(shape)));
  return trial;
}
