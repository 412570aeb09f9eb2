import type { Type } from "../../model/types.js";
import { lowerFirst } from "../../print/identifiers.js";
import { when } from "../../print/layout.js";
import { literal, stringLiteral } from "../../print/literals.js";
import { checkCall, declaration, type Scope } from "./checks.js";
import { typeWording } from "./wording.js";

type ScalarType = Exclude<Type, { kind: "object" | "record" | "array" | "tuple" | "union" | "nullable" | "ref" }>;

/** Values whose comparisons fit a line are few enough that comparing each beats looking one up. */
const comparedWidth = 110;

/** Statements that refuse an `input` of another type, and the variable that then holds the value. */
export function scalarStatements(
  { file, privates }: Scope,
  type: ScalarType,
  owner: string,
): [statements: string[], value: string] {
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
      const read = checkCall(type.kind, ["input", "key"], type.message);
      if (!type.checks?.length) return [[], read];
      return [[`${declaration(type)} value = ${read};`, "if (value === undefined) return undefined;"], "value"];
    }
  }
}
