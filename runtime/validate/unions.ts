// Unions with no tag, which try each member in turn.
import { hasName, isPlain, type Key } from "../wire/values.js";
import type { CoreCheck, ReaderOn } from "./core-check.js";

const noFit = /* @__PURE__ */ Symbol("no member fits");

/** Trials that take fewer steps are cheaper to repeat than to remember. */
const stepsWorthRemembering = 16;

/** A member is read again to name its problems, at each level of a recursive type, so only for a small value. */
const stepsWorthRepeating = 2000;

/** Long trials are remembered, or a recursive union would take time in 2 to its depth. */
function tryMember<C extends CoreCheck>(check: C, member: ReaderOn<C>, input: unknown): unknown {
  const isNested = check.trials > 0 && typeof input === "object";
  const start = ++check.steps;
  const known = isNested ? check.tried?.get(member)?.get(input) : undefined;
  if (known !== undefined) return known;

  const { count: before, filled } = check;
  check.trials++;
  let output = member(input, check);
  check.trials--;
  if (check.count > before) {
    output = noFit;
    check.filled = filled;
  }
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

/**
 * Reads a value as the first member that fits it or, if `isExclusive`, as the only one. `needs` may name a field that
 * each member requires, which is far quicker to ask for than to try the member.
 */
export function union<C extends CoreCheck>(
  check: C,
  input: unknown,
  key: Key | undefined,
  members: readonly ReaderOn<C>[],
  expected: string,
  message?: string,
  needs?: readonly (string | undefined)[],
  isExclusive = false,
): unknown {
  if (check.full) return undefined;
  if (input === undefined) {
    check.type(key, input, expected, message);
    return undefined;
  }
  let output: unknown;
  let first = 0;
  let others = "";
  /** The member that failed inside the value, and not on its type, or null where several did. */
  let meant: ReaderOn<C> | null | undefined;
  const { steps } = check;
  const keys = needs && isPlain(input) ? Object.keys(input) : undefined;
  check.steps += keys?.length ?? 0;
  // A member's closure that throws is logged with its whole path.
  check.enter(key);
  for (let number = 1; number <= members.length; number++) {
    const member = members[number - 1] as ReaderOn<C>;
    const needed = needs?.[number - 1];
    if (needed !== undefined && keys && !hasName(keys, needed)) continue;
    const tried = tryMember(check, member, input);
    if (tried === noFit) {
      if (check.failedAt > check.depth) meant = meant === undefined ? member : null;
      continue;
    }
    if (!isExclusive) return check.done(tried);
    if (first === 0) first = number;
    else others += ` and ${number}`;
    output = tried;
  }
  check.leave();
  if (first > 0 && others === "") return output;
  const several = others && `must fit exactly one of its alternatives, but fits numbers ${first}${others}`;
  check.fail(key, "invalid_value", several || `must be ${expected}`, message);
  const isCheap = check.steps - steps < stepsWorthRepeating;
  if (meant && first === 0 && check.trials === 0 && message === undefined && isCheap) meant(input, check, key);
  return undefined;
}

export const xor: typeof union = (check, input, key, members, expected, message, needs) =>
  union(check, input, key, members, expected, message, needs, true);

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
