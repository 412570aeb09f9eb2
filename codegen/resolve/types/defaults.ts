import type { Json } from "../../model/types.js";
import type { At } from "../diagnostics/at.js";
import { isSameData } from "../plain-data.js";
import { wireForm } from "./wire-form.js";
import type { Definition, Parsed } from "./zod.js";

/** A little over thirteen months, so that every part of a date differs. */
const leap = 400 * 86_400_000 + 3_661_001;

/** What a function gives at another time. It is the only way to tell `() => today()` from a constant. */
function atAnotherTime(read: () => unknown): unknown {
  const clock = Date;
  const now = (): number => clock.now() + leap;
  globalThis.Date = new Proxy(clock, {
    construct: (target, given: unknown[]) => Reflect.construct(target, given.length > 0 ? given : [now()]) as object,
    get: (target, key) => (key === "now" ? now : (Reflect.get(target, key) as unknown)),
  });
  try {
    return read();
  } finally {
    globalThis.Date = clock;
  }
}

/** Catches `.default(new Date())` and `.default(Date.now)`, which never ask the clock again. */
function isNow(value: Json | undefined): boolean {
  const time = typeof value === "string" && /^\d{4}-\d\d-\d\dT/.test(value) ? Date.parse(value) : value;
  return typeof time === "number" && time >= performance.timeOrigin && time <= Date.now();
}

function isStable(def: Definition, wire: Json): boolean {
  const repeats = Array.from({ length: 16 }, () => def.defaultValue);
  const others = [...new Set([atAnotherTime(() => def.defaultValue), ...repeats])];
  return !isNow(wire) && others.every((other) => isSameData(wireForm(other), wire));
}

function parse(def: Definition, value: unknown, skipChecks: boolean): Parsed {
  try {
    return def.innerType?._zod.run?.({ value, issues: [] }, { async: false, skipChecks }) ?? { value, issues: [] };
  } catch {
    // A refinement that throws or is asynchronous has no verdict to give.
    return { value, issues: [] };
  }
}

/** The wire form of a `.default()` or a `.prefault()`. Undefined where there is none, or after a report. */
export function readDefault(def: Definition, at: At): Json | undefined {
  const value = def.defaultValue;
  if (value === undefined) return undefined;
  const wire = wireForm(value);
  const { value: parsed, issues } = parse(def, value, false);
  const isPrefault = def.type === "prefault";
  const isMistyped =
    issues.length > 0 &&
    (isPrefault || issues.some(({ code }) => code === "invalid_type") || parse(def, value, true).issues.length > 0);
  if (wire === undefined || isMistyped) at.report("invalid-default");
  else if (!isStable(def, wire)) at.report("unstable-default");
  else {
    if (issues.length > 0) at.report("default-fails-checks");
    return isPrefault ? wireForm(parsed) : wire;
  }
  return undefined;
}
