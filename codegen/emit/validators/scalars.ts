// Scalars: the runtime's reader where it has one, and else statements.
import type { Check, Type } from "../../model/types.js";
import { lowerFirst } from "../../print/identifiers.js";
import { list, when } from "../../print/layout.js";
import { literal, stringLiteral } from "../../print/literals.js";
import { checkCall, declaration, optionalCall, runtimeMember, type Scope } from "./checks.js";
import { typeWording } from "./wording.js";

type ScalarType = Exclude<Type, { kind: "object" | "record" | "array" | "tuple" | "union" | "nullable" | "ref" }>;

/** The pattern of `z.uuid()`, which the runtime's `uuid` also has. Any other is printed into the validator. */
const zodUuid =
  "^([0-9a-fA-F]{8}-[0-9a-fA-F]{4}-[1-8][0-9a-fA-F]{3}-[89abAB][0-9a-fA-F]{3}-[0-9a-fA-F]{12}|00000000-0000-0000-0000-000000000000|ffffffff-ffff-ffff-ffff-ffffffffffff)$";

/** The runtime's function that reads all of a type, and the arguments that it takes after the key. */
export function runtimeReader(type: Type): [name: string, ...bounds: string[]] | undefined {
  const checks = type.checks ?? [];
  if (type.coerce || [type, ...checks].some(({ message }) => message !== undefined)) return undefined;
  if (type.kind === "boolean" && checks.length === 0) return ["boolean"];
  if (type.kind === "unknown" && checks.length === 0) return ["anything"];
  if (type.kind !== "string" && type.kind !== "number") return undefined;

  const name = type.kind === "number" && type.integer ? "integer" : type.kind;
  if (checks.length === 0) return [name];
  if (checks.every(isUuid) && checks.length === 1) return ["uuid"];
  const [min, max] = [bound(checks, "minLength", "minimum"), bound(checks, "maxLength", "maximum")];
  if ([min, max].filter((value) => value !== undefined).length < checks.length) return undefined;
  const [least, most] = [min ?? (type.kind === "string" ? 0 : -Infinity), max ?? Infinity];
  // The runtime reports one broken bound, and a value could break both of a crossed pair.
  return least <= most ? [`${name}Between`, String(least), String(most)] : undefined;
}

function isUuid(check: Check): boolean {
  return check.kind === "format" && check.format === "uuid" && check.pattern.source === zodUuid && !check.pattern.flags;
}

/** The first inclusive bound of one of these kinds. */
function bound(checks: readonly Check[], ...kinds: Check["kind"][]): number | undefined {
  const check = checks.find(({ kind }) => kinds.includes(kind));
  return check && "value" in check && (!("inclusive" in check) || check.inclusive) ? Number(check.value) : undefined;
}

const coercers: Partial<Record<Type["kind"], string>> = {
  string: "toText",
  number: "toNumber",
  boolean: "toBoolean",
  date: "toDate",
};

/** The statement that reads the other spellings of a coerced type, if it is one. */
export function coercionStatements(scope: Scope, { kind, coerce }: Type): string[] {
  if (!coerce) return [];
  const words = coerce === "text" ? [] : [coerce.truthy, coerce.falsy, coerce.ignoresCase].map(literal);
  const name = coerce === "text" ? coercers[kind] : "fromWord";
  return name ? [`input = ${runtimeMember(scope, name)}${list("(", ["input", ...words], ")")};`] : [];
}

/** Values whose comparisons fit a line are few enough that comparing each beats looking one up. */
const comparedWidth = 110;

/** Statements that refuse an `input` of another type, and the variable that then holds the value. */
export function scalarStatements(scope: Scope, type: ScalarType, owner: string): [statements: string[], value: string] {
  const { file, privates } = scope;
  const refuse = (condition: string, method = "type"): string => {
    const expected = method === "integer" ? [] : [stringLiteral(typeWording(type))];
    return when(condition, `return ${checkCall(method, ["key", "input", ...expected], type.message)};`);
  };

  const guarded = (guard: string, name = "value"): [string[], string] =>
    declaration(type) === "let" ? [[guard, `let ${name} = input;`], name] : [[guard], "input"];

  switch (type.kind) {
    case "string":
      return guarded(refuse('typeof input !== "string"'), "text");
    case "boolean":
      return guarded(refuse('typeof input !== "boolean"'));
    case "unknown":
      return guarded(refuse("input === undefined"));
    case "number": {
      const test = `${file.global("Number")}.${type.integer ? "isSafeInteger" : "isFinite"}(input)`;
      return guarded(refuse(`typeof input !== "number" || !${test}`, type.integer ? "integer" : "type"));
    }
    case "enum": {
      const comparisons = type.values.map((value) => `input !== ${literal(value)}`).join(" && ");
      if (comparisons && comparisons.length <= comparedWidth) return guarded(refuse(comparisons, "choice"));
      const choices = privates.constant(
        `${lowerFirst(owner)}Values`,
        `new ${file.global("Set")}<unknown>(${literal(type.values)})`,
      );
      return guarded(refuse(`!${choices}.has(input)`, "choice"));
    }
    default: {
      const read = optionalCall(scope, type.kind, ["input", "key"], type.message);
      if (!type.checks?.length) return [[], read];
      return [[`${declaration(type)} value = ${read};`, "if (value === undefined) return undefined;"], "value"];
    }
  }
}
