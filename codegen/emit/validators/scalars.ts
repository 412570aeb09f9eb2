import type { Type } from "../../model/types.js";
import { lowerFirst } from "../../print/identifiers.js";
import { when } from "../../print/layout.js";
import { literal, stringLiteral } from "../../print/literals.js";
import { checkCall, isRewrite, type Scope } from "./checks.js";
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

  switch (type.kind) {
    case "string": {
      const guard = refuse('typeof input !== "string"');
      return type.checks?.some(isRewrite) ? [[guard, "let text = input;"], "text"] : [[guard], "input"];
    }
    case "boolean":
      return [[refuse('typeof input !== "boolean"')], "input"];
    case "unknown":
      return [[refuse("input === undefined")], "input"];
    case "number": {
      const test = `${file.global("Number")}.${type.integer ? "isSafeInteger" : "isFinite"}(input)`;
      return [[refuse(`typeof input !== "number" || !${test}`, type.integer ? "integer" : "type")], "input"];
    }
    case "enum": {
      const comparisons = type.values.map((value) => `input !== ${literal(value)}`).join(" && ");
      if (comparisons && comparisons.length <= comparedWidth) return [[refuse(comparisons, "choice")], "input"];
      const choices = privates.constant(
        `${lowerFirst(owner)}Values`,
        `new ${file.global("Set")}<unknown>(${literal(type.values)})`,
      );
      return [[refuse(`!${choices}.has(input)`, "choice")], "input"];
    }
    default: {
      const read = checkCall(type.kind, ["input", "key"], type.message);
      if (!type.checks?.length) return [[], read];
      return [[`const value = ${read};`, "if (value === undefined) return undefined;"], "value"];
    }
  }
}
