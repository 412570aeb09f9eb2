// Where the docs say that the server, Zod and a JSON Schema validator may disagree.
import {
  reachedParts,
  type DesignPlan,
  type MethodPlan,
  type ScalarPlan,
  type TypePlan,
} from "../support/random/plan.js";
import { typeSource } from "../support/random/source.js";

interface Subject {
  readonly method: MethodPlan;
  readonly plan: DesignPlan;
}

/** What docs/types.md lists as refused though Zod accepts it. */
export function isListedRefusal(answer: string, { method, plan }: Subject): boolean {
  const holdsUnknown = (type: TypePlan) =>
    reachedParts(type, plan).some((part) => (part as ScalarPlan).family === "unknown");
  const isOpenTuple = (part: TypePlan) => part.kind === "tuple" && part.rest && part.items.some(holdsUnknown);
  if (answer.includes("__proto__ is not a known field")) return true;
  return /at least \d item/.test(answer) && reachedParts(method.payload.type, plan).some(isOpenTuple);
}

/** What JSON Schema cannot say, so that the document may accept more than the server. */
export function isUnsayable(part: TypePlan): boolean {
  if (part.kind === "object") return part.refined === true;
  if (part.kind === "record") return part.key.family === "number";
  if (part.kind !== "scalar") return false;
  if (part.family === "bigint" || part.base.startsWith("bytes({") || (part.family === "date" && part.checks.length > 0))
    return true;
  return /refine|trim|Case\(|\/gi\)|\/y\)|\.\.\$|[uU]rl\(|jwt|regexp|creditCard|iban|cidrv6/.test(typeSource(part));
}

/** Holds what docs/openapi.md lists as accepted though the document refuses it. */
export function isLenient(value: unknown, parts: TypePlan[]): boolean {
  const [text, source] = [
    JSON.stringify(value),
    parts.map((part) => (part.kind === "scalar" ? typeSource(part) : "")).join(),
  ];
  return (
    text.includes('"__proto__":') ||
    (source.includes("/^..$/") && text.includes("😀")) ||
    (source.includes("multipleOf") && /\d{16}|e\+/.test(text))
  );
}

export function hasUntypedKeys(part: TypePlan): boolean {
  return part.kind === "object" && (part.rest === "looseObject" || (part.rest as ScalarPlan).family === "unknown");
}

/** A payload is the first member that fits, and a result the one that keeps most. Untyped keys and values let these differ. */
export function hasOpenUnion({ method, plan }: Subject): boolean {
  const isUnknown = (part: TypePlan) => (part as ScalarPlan).family === "unknown";
  return reachedParts(method.payload.type, plan).some(
    (part) =>
      part.kind === "union" &&
      part.tag === undefined &&
      (part.members.some(isUnknown) || reachedParts(part, plan).some(hasUntypedKeys)),
  );
}
