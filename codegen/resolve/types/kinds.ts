import type { NumberType, Scalar, Type } from "../../model/types.js";
import { stepsOf } from "../../model/steps.js";
import type { At } from "../diagnostics/at.js";
import { compact } from "../plain-data.js";
import { checkCounted, checkDefinitions, patternOf, readChecks } from "./checks.js";
import { readDefault } from "./defaults.js";
import { messageOf } from "./docs.js";
import { readIntersection } from "./intersections.js";
import { readObject, readRecord, readTuple } from "./objects.js";
import { readPipe, readTransform, withDefaultStep, withStep } from "./pipes.js";
import { isBroken, required, unsupported, type Member, type Reader } from "./reading.js";
import { nullable, readUnion } from "./unions.js";
import { isSchema, type Definition, type ZodSchema } from "./zod.js";

const leaveOut = "Leave the payload or result out, or mark the field .optional().";

const refusals: Readonly<Record<string, readonly [what: string, instead: string]>> = {
  custom: [
    "z.custom() or z.instanceof()",
    "Say how it travels: z.codec(z.string(), z.instanceof(Thing), { decode, encode }). For binary data, use bytes().",
  ],
  map: ["z.map()", "Use z.record(key, value)."],
  set: ["z.set()", "Use z.array(item), with .check(uniqueItems()) if the items must differ."],
  void: ["z.void()", leaveOut],
  undefined: ["z.undefined()", leaveOut],
  never: ["z.never()", "Leave the field out. z.strictObject() refuses fields that it does not list."],
};

function formatsOf(def: Definition): (string | undefined)[] {
  return checkDefinitions(def).map((check) => check.format);
}

function readNumber(def: Definition): NumberType {
  const formats = formatsOf(def);
  const format = (["int32", "uint32", "float32", "float64"] as const).find((name) => formats.includes(name));
  return compact({ kind: "number", integer: formats.some((name) => name?.includes("int")), format });
}

function readEnum(schema: ZodSchema, at: At): Member {
  const all = [...(schema._zod.values ?? [])];
  const values = all.filter((value) => value !== undefined);
  if (values.length === 0) return required(unsupported(at, "an enum or literal with no value", "List its values."));
  if (values.some((value) => typeof value === "bigint" || (typeof value === "number" && !Number.isFinite(value)))) {
    return required(unsupported(at, "a literal that JSON cannot hold", "Use a string or a finite number."));
  }
  return { type: { kind: "enum", values: values as Scalar[] }, optional: values.length < all.length };
}

/** `z.json()` is a lazy union of JSON's six kinds, whose array and record hold itself. */
function isAnyJson({ _zod: { def, innerType } }: ZodSchema): boolean {
  const options = (isSchema(innerType) ? (innerType._zod.def.options ?? []) : []).map((option) => option._zod.def);
  const isItself = (part: unknown): boolean => isSchema(part) && part._zod.def.getter === def.getter;
  return (
    options.map((option) => option.type).join() === "string,number,boolean,null,array,record" &&
    options.every((option) => checkDefinitions(option).length === 0) &&
    isItself(options[4]?.element) &&
    isItself(options[5]?.valueType)
  );
}

/** drizzle-zod's binary column, and `z.instanceof(Buffer)`. */
function isBuffer({ _zod: { def, bag } }: ZodSchema): boolean {
  return bag?.Class === Buffer || /^\(?([\w$]+)\)?\s*=>\s*\1 instanceof Buffer$/.test(String(def.fn));
}

function readType(schema: ZodSchema, reader: Reader, at: At): Type {
  const { def, pattern } = schema._zod;
  switch (def.type) {
    case "string":
    case "boolean":
    case "date":
    case "file":
    case "unknown":
      return { kind: def.type };
    case "any":
      return { kind: "unknown" };
    case "number":
      return readNumber(def);
    case "bigint":
      return compact({
        kind: "bigint",
        format: (["int64", "uint64"] as const).find((name) => formatsOf(def).includes(name)),
      });
    case "template_literal":
      return { kind: "string", checks: pattern ? [{ kind: "pattern", pattern: patternOf(pattern) }] : [] };
    case "array":
      return { kind: "array", item: reader.type(def.element, at.child("*")) };
    case "object":
      return readObject(def, reader, at);
    case "record":
      return readRecord(def, reader, at);
    case "tuple":
      return readTuple(def, reader, at);
    case "intersection":
      return readIntersection(def, reader, at);
    default: {
      const mark = def.params?.goats;
      if (mark === "bytes" || mark === "byteStream") return { kind: mark };
      const name = String(def.type);
      return unsupported(at, ...(refusals[name] ?? [`z.${name}()`, "Use a type that JSON can hold."]));
    }
  }
}

function readUnchecked(schema: ZodSchema, reader: Reader, at: At): Member {
  const { def } = schema._zod;
  const inner = (): Member => reader.member(def.innerType, at);
  switch (def.type) {
    case "optional":
      // With a default beneath it, `optional` stays as a mark of `.partial()`, until the field is finished.
      return { ...inner(), optional: true };
    case "nonoptional": {
      // Zod refuses an absent field here, even over a default.
      const { type, refinements } = inner();
      return required(refinements ? { ...type, checks: [...(type.checks ?? []), ...refinements] } : type);
    }
    case "default":
    case "prefault": {
      const member = inner();
      const value = isBroken(member.type) ? undefined : readDefault(def, member.type, reader, at);
      return withDefaultStep(compact({ ...member, optional: value === undefined, default: value }), def, reader);
    }
    case "pipe":
      return readPipe(schema, reader, at);
    case "transform":
      return readTransform(reader, at);
    case "catch":
      return withStep(inner(), reader.stepIndex(def), { kind: "catch" });
    case "nullable": {
      const member = inner();
      return { ...member, type: nullable(member.type) };
    }
    case "readonly": {
      const member = inner();
      return member.type.kind === "array" ? { ...member, type: { ...member.type, readonly: true } } : member;
    }
    case "lazy":
      return isAnyJson(schema) ? required({ kind: "unknown" }) : reader.member(schema._zod.innerType, at);
    case "union":
      return readUnion(def, reader, at);
    case "enum":
    case "literal":
    case "null":
      return readEnum(schema, at);
    default: {
      if (def.type === "custom" && isBuffer(schema)) {
        const output = { kind: "export", name: "Buffer" } as const;
        const step = { kind: "convert", output, mayRefuse: false } as const;
        return withStep(required({ kind: "bytes" }), reader.stepIndex(def), step);
      }
      const type = readType(schema, reader, at);
      // A bigint is text on the wire anyway.
      return required(def.coerce && type.kind !== "bigint" ? { ...type, coerce: "text" } : type);
    }
  }
}

/** One schema with its checks and its message, but without its name or its docs. */
export function readSchema(schema: ZodSchema, reader: Reader, at: At): Member {
  const { def } = schema._zod;
  const member = readUnchecked(schema, reader, at);
  if (isBroken(member.type) || !(def.check ?? def.checks ?? def.error)) return member;
  // After these steps the value may be of any type, so only closures can check it.
  const isConverted = stepsOf(member.type).some(({ kind }) => kind !== "overwrite");
  const seesAbsence = (member.optional || member.default !== undefined) && def.type !== "pipe" && def.type !== "catch";
  const checks = readChecks(def, seesAbsence || isConverted ? "unknown" : member.type.kind, reader, at);
  const code = member.type.kind === "enum" ? "invalid_value" : def.type === "union" ? "invalid_union" : "invalid_type";
  const issue = { code, expected: def.type, values: [...(schema._zod.values ?? [])] };
  // `z.number().int("…")` words the refusal of 1.5, which is a wrong type here.
  const whole = checkDefinitions(def).find((check) => check.check === "number_format" && check.error);
  const message = messageOf(def, issue, at) ?? (whole && messageOf(whole, issue, at));
  const type = message === undefined ? member.type : { ...member.type, message };
  if (checks.length === 0) return { ...member, type };
  if (seesAbsence) return { ...member, type, refinements: [...(member.refinements ?? []), ...checks] };
  const checked = { ...type, checks: [...(type.checks ?? []), ...checks] };
  checkCounted(checked, at);
  return { ...member, type: checked };
}
