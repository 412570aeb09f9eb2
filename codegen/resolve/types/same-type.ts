import { conversionOf } from "../../model/steps.js";
import type { NamedTypes, Output, Type } from "../../model/types.js";
import { alternatives, children, walk } from "../../model/walk.js";
import { isSameData } from "../plain-data.js";
import { isBroken } from "./reading.js";

/** Whether two types are one in TypeScript, where checks and names do not count. */
export function isSameType(first: Type, second: Type, types: NamedTypes): boolean {
  /** A pair that is being compared counts as the same. */
  const verdicts = new Map<Type, Map<Type, boolean>>();

  function open(type: Type): Type[] {
    return alternatives(type, types).flatMap((option): Type[] =>
      option.kind === "enum" ? option.values.map((value) => ({ kind: "enum", values: [value] })) : [option],
    );
  }

  function sameOption(left: Type, right: Type): boolean {
    if (isBroken(left) || isBroken(right)) return true;
    if (left.kind === "enum" && right.kind === "enum") return left.values[0] === right.values[0];
    if (left.kind === "object" && right.kind === "object") {
      const sameFields = left.fields.every((field) => {
        const other = right.fields.find(({ name }) => name === field.name);
        return other?.optional === field.optional && same(field.type, other.type);
      });
      const [one, other] = [left.rest, right.rest];
      const sameRest =
        typeof one === "string" || typeof other === "string" ? typeof one === typeof other : same(one, other);
      return sameFields && sameRest && left.fields.length === right.fields.length;
    }
    if (left.kind === "tuple" && right.kind === "tuple" && left.required !== right.required) return false;
    const [parts, others] = [children(left), children(right)];
    if (left.kind !== right.kind || parts.length !== others.length) return false;
    return parts.every((part, index) => same(part, others[index] ?? part));
  }

  function same(left: Type, right: Type): boolean {
    const against = verdicts.get(left) ?? new Map<Type, boolean>();
    const known = left === right || against.get(right);
    if (known !== undefined) return known;
    if (left.kind === "ref" && right.kind === "ref" && left.name === right.name) return true;
    verdicts.set(left, against.set(right, true));
    const [lefts, rights] = [open(left), open(right)];
    const matches = lefts.map((one) => rights.filter((other) => sameOption(one, other)));
    const isSame = matches.every((found) => found.length > 0) && new Set(matches.flat()).size === new Set(rights).size;
    against.set(right, isSame);
    return isSame;
  }

  return same(first, second);
}

/** Whether the transforms and codecs in two types give a service the same types. */
export function isSameOutput(first: Type, second: Type, types: NamedTypes): boolean {
  const outputs = (root: Type): Output[] =>
    [...walk([root], types)].flatMap((type) => conversionOf(type)?.output ?? []);
  const isSame = (left: Output, right: Output): boolean =>
    left.kind === "schema" && right.kind === "schema"
      ? isSameType(left.type, right.type, types)
      : isSameData(left, right);
  const covers = (some: readonly Output[], others: readonly Output[]): boolean =>
    some.every((one) => others.some((other) => isSame(one, other)));
  const [lefts, rights] = [outputs(first), outputs(second)];
  return covers(lefts, rights) && covers(rights, lefts);
}
