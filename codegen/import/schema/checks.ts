import { createContext, Script, type Context } from "node:vm";
import { regexLiteral } from "../../print/literals.js";
import { child, fields, text, type Node } from "../../document/node.js";
import { isStandardPattern } from "../../document/pattern.js";
import type { Notes } from "../notes.js";
import type { ZodCall } from "./type.js";

const sizeOf = (value: unknown): number => (Array.isArray(value) ? value : Array.from(String(value))).length;

/** From `minLength` and `maxLength`, or from `minItems` and `maxItems`. */
export function sizeChecks(node: Node, unit: "Length" | "Items"): ZodCall[] {
  const { [`min${unit}`]: min, [`max${unit}`]: max } = fields(node);
  const isSize = (size: unknown): size is number => Number.isSafeInteger(size) && Number(size) >= 0;
  const checks: ZodCall[] = [];
  if (isSize(min) && min > 0) checks.push({ code: `.min(${min})`, accepts: (value) => sizeOf(value) >= min });
  if (isSize(max)) checks.push({ code: `.max(${max})`, accepts: (value) => sizeOf(value) <= max });
  return checks;
}

export const bounds: readonly (readonly [string, string, (value: number, bound: number) => boolean])[] = [
  ["minimum", "min", (value, bound) => value >= bound],
  ["exclusiveMinimum", "gt", (value, bound) => value > bound],
  ["maximum", "max", (value, bound) => value <= bound],
  ["exclusiveMaximum", "lt", (value, bound) => value < bound],
  ["multipleOf", "multipleOf", (value, step) => Number.isInteger(Number((value / step).toPrecision(15)))],
];

/** `range` is what the number's format already keeps it within. */
export function numberChecks(node: Node, range: readonly [number, number] | undefined): ZodCall[] {
  return bounds.flatMap(([keyword, method, holds]) => {
    const bound = fields(node)[keyword];
    if (typeof bound !== "number" || !Number.isFinite(bound) || (keyword === "multipleOf" && bound <= 0)) return [];
    if (range && keyword !== "multipleOf" && range.every((end) => holds(end, bound))) return [];
    return [{ code: `.${method}(${bound})`, accepts: (value: unknown) => holds(Number(value), bound) }];
  });
}

/** The `pattern` of a schema or of an entry of `x-goats-checks`, or `undefined` if JavaScript cannot read it. */
export function patternOf(node: Node): RegExp | undefined {
  const source = text(node, "pattern");
  if (source === undefined) return undefined;
  const flags = text(node, "flags");
  // JSON Schema reads a pattern in Unicode mode, which matters only where it can match a character past U+FFFF.
  const needsUnicode = /\\[pPu]\{|\\ud[89ab]|[\ud800-\udbff]/i.test(source) || countsAnything.test(source);
  try {
    return new RegExp(source, flags ?? (needsUnicode ? "u" : ""));
  } catch {
    return undefined;
  }
}

/** A set that holds such characters, unless it is repeated without a count. */
const countsAnything = /((?<!\\)\.|\\[DSW]|\[\^(\\.|[^\]\\])*\])(?![*+])/;

export function regexCode(pattern: RegExp, global: (name: string) => string): string {
  return regexLiteral(pattern.source, pattern.flags, global("RegExp"));
}

/** A quantified group that holds a quantifier can take exponential time, even on a short example. */
const mayHang = /[+*}|][^()]*\)+[+*{]/;

const patternTest = new Script("pattern.test(sample)");
const tooSlow = new WeakSet<RegExp>();
let context: Context | undefined;

/** A pattern that is slow in another way is stopped, and then takes no example at all. */
function matches(pattern: RegExp, value: unknown): boolean {
  const sample = String(value);
  if (tooSlow.has(pattern) || (sample.length > 20 && mayHang.test(pattern.source))) return false;
  try {
    const scope = Object.assign((context ??= createContext()), { pattern, sample });
    return patternTest.runInContext(scope, { timeout: 2000 }) as boolean;
  } catch {
    tooSlow.add(pattern);
    return false;
  }
}

export function patternChecks(node: Node, notes: Notes, isOwn = false): ZodCall[] {
  const source = text(node, "pattern");
  if (source === "") return [];
  const pattern = isOwn || isStandardPattern(source ?? "") ? patternOf(node) : undefined;
  if (pattern)
    return [{ code: (global) => `.regex(${regexCode(pattern, global)})`, accepts: (value) => matches(pattern, value) }];
  if (fields(node).pattern !== undefined)
    notes.add(
      "contract",
      child(node, "pattern"),
      "This pattern cannot be translated to JavaScript, so it is not checked.",
    );
  return [];
}
