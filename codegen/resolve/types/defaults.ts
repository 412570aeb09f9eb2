import { leadsToStep } from "../../model/steps.js";
import type { Json, Type } from "../../model/types.js";
import type { At } from "../diagnostics/at.js";
import { isSameData } from "../plain-data.js";
import { holds } from "./holds.js";
import type { Reader } from "./reading.js";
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

function isStable(def: Definition, toWire: (value: unknown) => Json | undefined): boolean {
  const wire = toWire(def.defaultValue);
  const repeats = Array.from({ length: 16 }, () => def.defaultValue);
  const others = [...new Set([atAnotherTime(() => def.defaultValue), ...repeats])];
  return !isNow(wire) && others.every((other) => isSameData(toWire(other), wire));
}

function parse(def: Definition, value: unknown, skipChecks: boolean): Parsed {
  try {
    return def.innerType?._zod.run?.({ value, issues: [] }, { async: false, skipChecks }) ?? { value, issues: [] };
  } catch {
    // A refinement that throws or is asynchronous has no verdict to give.
    return { value, issues: [] };
  }
}

const holdsPipe = holds(({ type }) => type === "pipe");

/** A default is a value of the output, and only codecs lead back from there to the wire. */
function encoded({ innerType }: Definition, value: unknown): Json | undefined {
  try {
    const outcome = innerType?._zod.run?.({ value, issues: [] }, { async: false, direction: "backward" });
    return outcome?.issues.length === 0 ? wireForm(outcome.value) : undefined;
  } catch {
    return undefined;
  }
}

/** The wire form of a `.default()` or a `.prefault()`. Undefined where there is none, or after a report. */
export function readDefault(def: Definition, type: Type, { types }: Reader, at: At): Json | undefined {
  const value = def.defaultValue;
  if (value === undefined) return undefined;
  const isPrefault = def.type === "prefault";
  const isPiped = holdsPipe(def.innerType);
  const isConverted = isPiped && leadsToStep(type, types, "convert");
  const toWire = (each: unknown): Json | undefined =>
    isConverted && !isPrefault ? encoded(def, each) : wireForm(each);
  const wire = toWire(value);
  // A pipe's schema parses its input, so it cannot judge a default.
  const { value: parsed, issues } = isPiped && !isPrefault ? { value, issues: [] } : parse(def, value, false);
  const isMistyped =
    issues.length > 0 &&
    (isPrefault || issues.some(({ code }) => code === "invalid_type") || parse(def, value, true).issues.length > 0);
  if ((wire === undefined && !isConverted) || isMistyped) at.report("invalid-default");
  else if (!isStable(def, (each) => toWire(each) ?? wireForm(each))) at.report("unstable-default");
  else {
    if (issues.length > 0) at.report("default-fails-checks");
    return isPrefault && !isConverted ? wireForm(parsed) : wire;
  }
  return undefined;
}
