// Unions with no tag, which try each member in turn.
import type { Key } from "../wire/values.js";
import type { CoreCheck, ReaderOn } from "./core-check.js";

const noFit = /* @__PURE__ */ Symbol("no member fits");

/** Trials that take fewer steps are cheaper to repeat than to remember. */
const stepsWorthRemembering = 16;

/** Long trials are remembered, or a recursive union would take time in 2 to its depth. */
function tryMember<C extends CoreCheck>(check: C, member: ReaderOn<C>, input: unknown): unknown {
  const isNested = check.trials > 0 && typeof input === "object";
  const start = ++check.steps;
  const known = isNested ? check.tried?.get(member)?.get(input) : undefined;
  if (known !== undefined) return known;

  const before = check.count;
  check.trials++;
  let output = member(input, check);
  check.trials--;
  if (check.count > before) output = noFit;
  check.count = before;
  check.full = false;

  if (check.steps - start < stepsWorthRemembering) return output;
  // Until a long trial has failed, nothing is read twice.
  if (output === noFit) check.tried ??= new Map();
  if (isNested && check.tried) {
    check.tried.set(member, (check.tried.get(member) ?? new Map<unknown, unknown>()).set(input, output));
    check.steps = start;
  }
  return output;
}

/** Reads a value as the first member that fits it. */
export function union<C extends CoreCheck>(
  check: C,
  input: unknown,
  key: Key | undefined,
  members: readonly ReaderOn<C>[],
  expected: string,
  message?: string,
): unknown {
  if (check.full) return undefined;
  // A member's closure that throws is logged with its whole path.
  check.enter(key);
  for (const member of input === undefined ? [] : members) {
    const output = tryMember(check, member, input);
    if (output !== noFit) return check.done(output);
  }
  check.leave();
  if (input === undefined) check.type(key, input, expected, message);
  else check.fail(key, "invalid_value", `must be ${expected}`, message);
  return undefined;
}

/** Reads a value as the only member that fits it. */
export function xor<C extends CoreCheck>(
  check: C,
  input: unknown,
  key: Key | undefined,
  members: readonly ReaderOn<C>[],
  expected: string,
  message?: string,
): unknown {
  if (check.full || input === undefined) return union(check, input, key, members, expected, message);
  check.enter(key);
  const outputs = members.map((member) => tryMember(check, member, input));
  const fitting = outputs.flatMap((output, index) => (output === noFit ? [] : [index + 1]));
  if (fitting.length === 1) return check.done(outputs.find((output) => output !== noFit));
  check.leave();
  const several = `must fit exactly one of its alternatives, but fits numbers ${fitting.join(" and ")}`;
  check.fail(key, "invalid_value", fitting.length === 0 ? `must be ${expected}` : several, message);
  return undefined;
}

/** Reads a recursive type, which a union may try at every level of one value. */
export function recursive<C extends CoreCheck>(
  check: C,
  read: ReaderOn<C>,
  input: unknown,
  key: Key | undefined,
): unknown {
  if (check.trials === 0 || check.full) return read(input, check, key);
  const output = tryMember(check, read, input);
  if (output === noFit) check.fail(key, "invalid_value", "is not valid");
  return output;
}
