// Transforms, pipes, codecs and catches: a wire type, with a step for the server among its checks.
import { stepsOf, leadsToStep } from "../../model/steps.js";
import type { Coercion, Field, Output, Step } from "../../model/types.js";
import { isObject } from "../declaration.js";
import type { At } from "../diagnostics/at.js";
import { compact } from "../plain-data.js";
import { holds, search } from "./holds.js";
import { broken, isBroken, required, unsupported, type Member, type Reader } from "./reading.js";
import { isAsync, isSchema, metaOf, type Definition, type ZodSchema } from "./zod.js";

const defOf = (schema: unknown): Definition => (isSchema(schema) ? schema._zod.def : {});
const isCodec = (def: Definition): boolean => def.type === "pipe" && def.transform !== undefined;
const isPreprocess = (def: Definition): boolean => !isCodec(def) && defOf(def.in).type === "transform";

const holdsCodec = holds(isCodec);
const holdsStringbool = holds((def) => stringboolWords(def) !== undefined);
const holdsTransform = holds(({ type }) => type === "transform");

const typeless = "custom map set symbol nan promise function void undefined transform success".split(" ");
/** Whether a schema has a part that goats has no TypeScript type for. A nested pipe answers for itself. */
const holdsTypeless = search(({ _zod: { def } }) =>
  def.type === "pipe" || def.params?.goats ? [] : typeless.includes(def.type ?? "") || undefined,
);

/** Global classes whose name alone is no type. */
const generics = /^(Array|Promise|(Weak)?(Map|Set|Ref))$/;

/** `z.string().trim().pipe(z.email())` converts nothing, so it is one string with the checks of both sides. */
function isStringPipe(def: Definition): boolean {
  return !isCodec(def) && [def.in, def.out].every((side) => defOf(side).type === "string" && !defOf(side).coerce);
}

/** Whether the pipe has a codec and runs backwards to its wire type. A `z.stringbool()` would end as text. */
function isReversible(schema: ZodSchema): boolean {
  return holdsCodec(schema) && !holdsTransform(schema) && !holdsStringbool(schema._zod.def.in);
}

/** Whether a schema has one wire type in a payload and another in a result. */
export const holdsOneWay = search((schema) => {
  const { def } = schema._zod;
  if (def.type !== "pipe") return def.type === "transform" || undefined;
  if (isPreprocess(def)) return [def.out];
  return isStringPipe(def) || isReversible(schema) ? [] : true;
});

/** `z.stringbool()` is a codec that keeps its words in a closure, and lists them when it refuses a text. */
function stringboolWords(def: Definition): Coercion | undefined {
  if (!isCodec(def) || defOf(def.in).type !== "string" || defOf(def.out).type !== "boolean") return undefined;
  const issues: { expected?: string; values?: string[] }[] = [];
  const decode = (text: string): unknown => def.transform?.(text, { value: text, issues });
  try {
    decode("\0");
  } catch {
    return undefined;
  }
  const words = issues[0]?.expected === "stringbool" ? issues[0].values : undefined;
  if (!words) return undefined;
  const [truthy = [], falsy = []] = [true, false].map((value) => words.filter((word) => decode(word) === value));
  const ignoresCase = words.every((word) => word === word.toLowerCase() && decode(word.toUpperCase()) === decode(word));
  return { truthy, falsy, ignoresCase };
}

/** The type that `.meta({ type: { name, from } })` names. */
function namedOutput(schema: unknown, at: At): Output | undefined {
  const type = isSchema(schema) ? metaOf(schema)?.type : undefined;
  if (!isObject(type)) return undefined;
  const { name, from } = type;
  const isName =
    typeof name === "string" &&
    /^(?!default\b)[\p{ID_Start}$_][\p{ID_Continue}$]*(\.[\p{ID_Start}$_][\p{ID_Continue}$]*)*$/u.test(name);
  if (isName && (from === undefined || (typeof from === "string" && from)))
    return compact({ kind: "export", name, from });
  at.report("invalid-output-type");
  return { kind: "unknown" };
}

function readOutput(schema: unknown, reader: Reader, at: At): Output | undefined {
  const named = namedOutput(schema, at);
  if (named || !isSchema(schema)) return named;
  const { def, bag, optout } = schema._zod;
  if (def.type === "pipe") return readOutput(def.out, reader, at);
  if (bag?.Class && Reflect.get(globalThis, bag.Class.name) === bag.Class && !generics.test(bag.Class.name)) {
    return { kind: "export", name: bag.Class.name };
  }
  if (holdsTypeless(schema)) return undefined;
  return compact({
    kind: "schema",
    type: reader.member(schema, at).type,
    optional: optout === "optional" ? true : undefined,
  });
}

/** A step sees what the refinements before it have left, so they join the type's checks. */
export function withStep({ refinements = [], ...member }: Member, index: number, step: Step): Member {
  if (isBroken(member.type)) return member;
  const checks = [
    ...(member.type.checks ?? []),
    ...refinements,
    { kind: "refine", index, rewrites: true, step } as const,
  ];
  return { ...member, type: { ...member.type, checks } };
}

function readStringPipe(def: Definition, reader: Reader, at: At): Member {
  const [first, second] = [def.in, def.out].map((side) => reader.anonymous(side as ZodSchema, at).type);
  if (!first || !second || isBroken(first) || isBroken(second)) return required(broken);
  const checks = [...(first.checks ?? []), ...(second.checks ?? [])];
  const docs = (first.docs ?? second.docs) && { ...second.docs, ...first.docs };
  return required(compact({ kind: "string", checks, docs, message: first.message }));
}

function readInResult(def: Definition, reader: Reader, at: At): Member {
  if (isCodec(def)) {
    const instead = "Zod cannot run a transform backwards. Move its work into the codec's decode and encode.";
    return required(unsupported(at, "a codec that holds a transform or z.stringbool(), in a result", instead));
  }
  return reader.member(def.out, at);
}

/** A `.transform()` is a pipe into a transform, and `z.preprocess()` is a pipe out of one. */
export function readPipe(schema: ZodSchema, reader: Reader, at: At): Member {
  const { def } = schema._zod;
  if ([def, defOf(def.in), defOf(def.out)].some((part) => isAsync(part.transform) || isAsync(part.reverseTransform))) {
    return required(
      unsupported(at, "an asynchronous transform", "Make it synchronous, or do its work in the service."),
    );
  }
  const coerce = stringboolWords(def);
  if (coerce) return required({ kind: "boolean", coerce });
  if (isStringPipe(def)) return readStringPipe(def, reader, at);
  if (isPreprocess(def)) return withStep(reader.member(def.out, at), reader.stepIndex(def), { kind: "preprocess" });
  if (reader.isResult) return readInResult(def, reader, at);

  const input = reader.pipeInput(def.in, at);
  if (isBroken(input.type)) return input;
  const output = namedOutput(schema, at) ?? readOutput(def.out, reader, at);
  if (!output && !reader.isPipeInput) at.report("unknown-output");
  const { type, transform } = defOf(def.out);
  return withStep(input, reader.stepIndex(def), {
    kind: "convert",
    output: output ?? { kind: "unknown" },
    // A transform that takes no `ctx` has no way to refuse a value.
    mayRefuse: type !== "transform" || transform?.length !== 1,
  });
}

/** A lone `z.transform()` takes anything. In a result it is the end of a pipe, which then has no wire type. */
export function readTransform(reader: Reader, at: At): Member {
  if (!reader.isResult)
    return required(unsupported(at, "a transform with no input", "Write z.unknown().transform(…)."));
  at.report("one-way-result");
  return required(broken);
}

/** Where steps decide what an absent field becomes, Zod is asked at each call. */
export function readAbsence(schema: unknown, { type }: Member, reader: Reader): Field["whenAbsent"] {
  if (!isSchema(schema) || reader.isResult) return undefined;
  const { optin, optout } = schema._zod;
  if (optin === undefined || (optin === "optional" && optout === "optional")) return undefined;
  let inner = schema;
  while (["optional", "nullable", "readonly", "lazy"].includes(inner._zod.def.type ?? "")) {
    inner = inner._zod.def.innerType ?? (inner._zod.innerType as ZodSchema);
  }
  const { def } = inner._zod;
  if (!["pipe", "catch", "default", "prefault"].includes(def.type ?? "") || !leadsToStep(type, reader.types))
    return undefined;
  return { index: reader.stepIndex(def), optional: optout === "optional" };
}

/** A default also stands in for the `undefined` that a step gives. */
export function withDefaultStep(member: Member, def: Definition, reader: Reader): Member {
  const mayEmpty = stepsOf(member.type).some(({ kind }) => kind === "convert" || kind === "preprocess");
  return mayEmpty && def.type === "default" ? withStep(member, reader.stepIndex(def), { kind: "default" }) : member;
}
