import type { NumberType, Scalar, Type } from "../../model/types.js";
import type { At } from "../diagnostics/at.js";
import { compact } from "../plain-data.js";
import { checkDefinitions, patternOf, readChecks } from "./checks.js";
import { readDefault } from "./defaults.js";
import { messageOf } from "./docs.js";
import { readIntersection } from "./intersections.js";
import { readObject, readRecord, readTuple } from "./objects.js";
import { isBroken, required, unsupported, type Member, type Reader } from "./reading.js";
import { nullable, readUnion } from "./unions.js";
import { isSchema, type Definition, type ZodSchema } from "./zod.js";

const inService = "Describe the value as it travels, and convert it in the service.";
const leaveOut = "Leave the payload or result out, or mark the field .optional().";

const refusals: Readonly<Record<string, readonly [what: string, instead: string]>> = {
  pipe: [
    "a transform, pipe, preprocess or codec",
    `${inService} z.date(), z.number() and z.boolean() read text already.`,
  ],
  transform: ["a transform", inService],
  catch: [".catch()", "Use .default() for an absent value. A wrong one is refused."],
  custom: ["z.custom() or z.instanceof()", "Use a plain type with .refine(); for binary data, bytes() or z.file()."],
  map: ["z.map()", "Use z.record(key, value)."],
  set: ["z.set()", "Use z.array(item), with a .refine() if the items must differ."],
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

/** `z.string().trim().pipe(z.email())` converts nothing, so it has a spelling that compiles. */
function isStringPipe(def: Definition): boolean {
  const sides = [def.in, def.out];
  return (
    def.type === "pipe" && !def.transform && sides.every((side) => isSchema(side) && side._zod.def.type === "string")
  );
}

function readType(schema: ZodSchema, reader: Reader, at: At): Type {
  const { def, pattern } = schema._zod;
  if (def.coerce) {
    return unsupported(at, "z.coerce", "Remove coerce: text in a path, query, header or form is read by its type.");
  }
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
      if (isStringPipe(def)) {
        return unsupported(at, ".pipe()", "Chain the checks on one string: z.string().trim().check(z.email()).");
      }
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
      const value = isBroken(member.type) ? undefined : readDefault(def, at);
      return compact({ ...member, optional: value === undefined, default: value });
    }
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
    default:
      return required(readType(schema, reader, at));
  }
}

/** One schema with its checks and its message, but without its name or its docs. */
export function readSchema(schema: ZodSchema, reader: Reader, at: At): Member {
  const { def } = schema._zod;
  const member = readUnchecked(schema, reader, at);
  if (isBroken(member.type) || !(def.check ?? def.checks ?? def.error)) return member;
  const seesAbsence = member.optional || member.default !== undefined;
  const checks = readChecks(def, seesAbsence ? "unknown" : member.type.kind, reader, at);
  const code = member.type.kind === "enum" ? "invalid_value" : def.type === "union" ? "invalid_union" : "invalid_type";
  const issue = { code, expected: def.type, values: [...(schema._zod.values ?? [])] };
  // `z.number().int("…")` words the refusal of 1.5, which is a wrong type here.
  const whole = checkDefinitions(def).find((check) => check.check === "number_format" && check.error);
  const message = messageOf(def, issue, at) ?? (whole && messageOf(whole, issue, at));
  const type = message === undefined ? member.type : { ...member.type, message };
  if (checks.length === 0) return { ...member, type };
  if (seesAbsence) return { ...member, type, refinements: [...(member.refinements ?? []), ...checks] };
  return { ...member, type: { ...type, checks: [...(type.checks ?? []), ...checks] } };
}
