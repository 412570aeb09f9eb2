import type fc from "fast-check";
import { errorsOf, placedField } from "./designs.js";
import { rolled, type Dice } from "./dice.js";
import {
  reachedParts,
  type DesignPlan,
  type FieldPlan,
  type MessagePlan,
  type MethodPlan,
  type TypePlan,
} from "./plan.js";
import { families, goodScalars, randomScalar } from "./scalars.js";
import { designSource, designValue } from "./source.js";
import { randomField, randomType, type TypeScope } from "./types.js";

interface Target {
  readonly design: DesignPlan;
  readonly method: MethodPlan;
  readonly message: MessagePlan;
  /** A type inside the message. */
  readonly part: TypePlan;
  readonly field: FieldPlan | undefined;
  readonly scope: TypeScope;
  readonly dice: Dice;
}

/** Each changes the design in place, or does nothing where it does not apply. */
const changes: Record<string, (target: Target) => void> = {
  "add a check"({ part, dice }) {
    if (part.kind === "array") part.checks.unshift(dice.pick([".min(1)", ".max(1)"]));
    if (part.kind === "scalar") part.checks.push(...dice.some(families[part.family].checks, 1, 1));
  },
  "remove a check"({ part, dice }) {
    if ("checks" in part) part.checks.splice(dice.below(part.checks.length), 1);
  },
  "change a format or an enum"({ part, dice }) {
    if (part.kind === "scalar") part.base = dice.pick(families[part.family].bases);
  },
  "change a scalar's type"({ part, dice }) {
    if (part.kind === "scalar") Object.assign(part, randomScalar(dice));
  },
  "add a field"({ part, scope }) {
    if (part.kind === "object") part.fields.push(randomField("added", scope, 1));
  },
  "add a parameter"({ message, scope, dice }) {
    const place = dice.pick(["query", "headers"] as const);
    if (message.type.kind !== "object") return;
    message.type.fields.push(placedField("added", place, scope));
    message.places.push(["added", place]);
  },
  "remove a field"({ part, field, message }) {
    if (part.kind === "object") part.fields = part.fields.filter((each) => each !== field);
    if (part === message.type) message.places = message.places.filter(([name]) => name !== field?.name);
  },
  "rename a field"({ field }) {
    if (field) field.name = "renamed";
  },
  "change a field's presence"({ field }) {
    if (field) field.presence = field.presence === "required" ? "optional" : "required";
  },
  "change whether a field is nullable"({ field }) {
    if (field) field.type = field.type.kind === "nullable" ? field.type.inner : { kind: "nullable", inner: field.type };
  },
  "describe a field"({ field }) {
    if (field) field.description = "Now described";
  },
  "change what other keys do"({ part, dice }) {
    if (part.kind === "object") part.rest = dice.pick(["object", "strictObject", "looseObject"] as const);
  },
  "add a member"({ part, scope }) {
    if (part.kind === "union" && part.tag === undefined) part.members.push(randomType(scope, 1));
  },
  "remove a member"({ part, dice }) {
    if (part.kind === "union" && part.members.length > 1) part.members.splice(dice.below(part.members.length), 1);
  },
  "move a parameter"({ message, dice }) {
    if (message.places.length > 0) dice.pick(message.places)[1] = dice.pick(["query", "headers"] as const);
  },
  "rename a type"({ design, dice }) {
    if (dice.oneIn(4)) dice.pick(design.types).id = "Renamed";
  },
  "change a status"({ method, dice }) {
    if (dice.oneIn(4)) method.status = 202;
  },
  "change a route"({ method, dice }) {
    if (dice.oneIn(4)) method.path = `/moved${method.path}`;
  },
};

export interface Edit {
  /** What was done, and where. */
  readonly label: string;
  /** The method that was edited. An edit of a named type reaches others too. */
  readonly method: string;
  readonly design: DesignPlan;
}

function randomEdit(original: DesignPlan, dice: Dice): Edit {
  for (;;) {
    const design = structuredClone(original);
    const method = dice.pick(design.methods);
    const side = dice.pick(["payload", "result"] as const);
    const part = dice.pick(reachedParts(method[side].type, design));
    const field = part.kind === "object" ? dice.pick(part.fields) : undefined;
    const scope = { dice, refinements: false, complete: 0, named: 0 };
    const [label, change] = dice.pick(Object.entries(changes));
    change({ design, method, message: method[side], part, field, scope, dice });
    if (designSource(design) === designSource(original) || (part.kind === "scalar" && !hasValues(part))) continue;
    if (isValid(design)) return { label: `${label} in ${method.name}'s ${side}`, method: method.name, design };
  }
}

function isValid(design: DesignPlan): boolean {
  try {
    designValue(design);
  } catch {
    // Zod itself refuses a tagged union whose tag was edited away.
    return false;
  }
  return errorsOf(design).length === 0;
}

function hasValues(part: TypePlan & { kind: "scalar" }): boolean {
  // A template literal has no checks, so adding one throws.
  return (!part.base.includes("templateLiteral") || part.checks.length === 0) && goodScalars(part).length > 0;
}

/** The design with one small change, and still no design error. */
export function edits(design: DesignPlan): fc.Arbitrary<Edit> {
  return rolled((dice) => randomEdit(design, dice));
}
